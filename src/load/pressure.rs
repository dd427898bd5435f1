//! Pressure on segments. It follows them as they move, against their normal.

use serde::{Deserialize, Serialize};

use crate::deck::{Block, Card, Dimension, Keyword};
use crate::math::Vec3;
use crate::mesh::{Catalog, Family, LoadCurve, Node, Plan, SetKind, Shares, Split};
use crate::state::{Clock, Freedom, Ledger, NodeState, Patches, Sites};

#[derive(Clone, Serialize, Deserialize)]
pub struct Pressure {
    /// Corners, a scale factor, and the element in the whole mesh whose deletion ends the load.
    segments: Vec<([Node; 4], f64, Option<u32>)>,
    curve: LoadCurve,
    /// The curve's time counts from here.
    arrival: f64,
}

/// Each corner's share of a segment's area vector. On `x = x₀ + ξ a + η b + ξη h`, corner `i` has
/// `a × b + (ξᵢ a × h + ηᵢ h × b) / 3`.
#[inline(always)]
pub fn corner_areas([p, q, r, s]: [Vec3; 4]) -> [Vec3; 4] {
    let (a, b, h) = ((q - p) + (r - s), (s - p) + (r - q), (p - q) + (r - s));
    let (mean, along_xi, along_eta) = (a.cross(b), a.cross(h), h.cross(b));
    let area = |xi: f64, eta: f64| (mean + along_xi * (xi / 3.0) + along_eta * (eta / 3.0)) * (1.0 / 16.0);
    [area(-1.0, -1.0), area(1.0, -1.0), area(1.0, 1.0), area(-1.0, 1.0)]
}

impl Pressure {
    pub fn apply(&self, nodes: &NodeState, clock: &Clock, ledger: &mut Ledger) {
        let pressure = super::strength(&self.curve, self.arrival, clock);
        if pressure == 0.0 || clock.time < self.arrival {
            return;
        }
        for &(corners, scale, _) in &self.segments {
            for (node, area) in corners.into_iter().zip(corner_areas(corners.map(|node| nodes.position(node)))) {
                ledger.apply_load(nodes, node, Freedom::Translation, area * (-pressure * scale), Ledger::EXTERNAL_WORK);
            }
        }
    }

    /// The areas are linear in each corner, so a difference of any size is their derivative.
    pub fn stiffen(&self, nodes: &NodeState, clock: &Clock, sites: Sites, patches: &mut Patches) {
        let pressure = super::strength(&self.curve, self.arrival, clock);
        for &(corners, scale, _) in self.segments.iter().filter(|_| pressure != 0.0 && clock.time >= self.arrival) {
            let position = corners.map(|node| nodes.position(node) - nodes.position(corners[0]));
            let (areas, size) = (corner_areas(position), position[2].norm().max(f64::MIN_POSITIVE));
            patches.push(&corners.map(|node| sites.node(node, Freedom::Translation)), |corner, axis| {
                let mut moved = position;
                moved[corner] += axis * size;
                let after = corner_areas(moved);
                [0, 1, 2, 3].map(|own| (after[own] - areas[own]) * (pressure * scale / size))
            });
        }
    }

    /// `deleted` are elements of the whole mesh, in ascending order.
    pub fn erode(&mut self, deleted: &[u32]) {
        self.segments.retain(|segment| segment.2.is_none_or(|element| deleted.binary_search(&element).is_err()));
    }
}

impl Split for Pressure {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let placed = self.segments.iter().map(|&(corners, scale, element)| {
            let rank = element.map_or_else(|| plan.owner(corners[0]).0, |element| plan.element_rank(element));
            (rank, (corners.map(|node| plan.hold(rank, node)), scale, element))
        });
        let shares = Plan::deal(placed).into_iter();
        shares
            .map(|(rank, segments)| (rank, Self { segments, curve: self.curve.clone(), arrival: self.arrival }))
            .collect()
    }
}

pub const LOAD_SEGMENT: Keyword = Keyword {
    names: &["LOAD_SEGMENT"],
    options: &["ID"],
    cards: &["LCID SF=1 AT@T N1 N2 N3 N4 !N5"],
    about: "Pressure on a segment.",
    ..Keyword::HONOURED
};

pub const LOAD_SET: Keyword = Keyword {
    names: &["LOAD_SEGMENT_SET", "LOAD_SHELL_SET", "LOAD_SHELL_ELEMENT"],
    options: &["ID"],
    cards: &["ID LCID SF=1 AT@T"],
    about: "Pressure on a segment set, a shell set or a shell. It ends with an element's deletion.",
    ..Keyword::HONOURED
};

pub fn read(block: &mut Block, catalog: &Catalog, loads: &mut Vec<Pressure>) {
    block.heading();
    while let Some(card) = block.row(0) {
        let (scale, arrival) = (card.real("SF"), card.real("AT"));
        let segments = segments(block.name(), &card, catalog).into_iter();
        let segments = segments.map(|corners| (corners, scale, catalog.face_on(corners).map(|face| face.element)));
        if let Some(curve) = catalog.curves.load(&card, "LCID", Dimension::PRESSURE, [arrival, f64::INFINITY]) {
            match loads.last_mut() {
                Some(last) if (&last.curve, last.arrival) == (&curve, arrival) => last.segments.extend(segments),
                _ => loads.push(Pressure { segments: segments.collect(), curve, arrival }),
            }
        }
        if block.heading_follows() {
            block.heading();
        }
    }
}

fn segments(keyword: &str, card: &Card, catalog: &Catalog) -> Vec<[Node; 4]> {
    let of_shells =
        |shells: &[u32]| shells.iter().flat_map(|&shell| catalog.faces_of(shell)).map(|face| face.nodes).collect();
    match keyword {
        "LOAD_SEGMENT" => catalog.facing_segment(card, ["N1", "N2", "N3", "N4"]).into_iter().collect(),
        "LOAD_SEGMENT_SET" => catalog.segment_set(card, "ID"),
        "LOAD_SHELL_SET" => of_shells(catalog.set(card, "ID", SetKind::Element(Family::Shell))),
        _ => of_shells(catalog.element(card, "ID", Family::Shell).as_slice()),
    }
}
