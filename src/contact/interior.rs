//! Interior contact, which keeps crushed solids from turning inside out.
//!
//! A gauge measures a solid's least thickness `h`: its height over its largest side. Below the onset `hₐ` it pushes
//! back with `E A (hₐ/h - 1)`, where `A` is the initial volume to the power ⅔. The forces are the gradient of a
//! potential that grows without bound as `h` vanishes, so they need no memory and give back what they take.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_tuple::{Deserialize_tuple, Serialize_tuple};

use super::entity::Structure;
use crate::deck::{Block, Card, Keyword, Space};
use crate::element::RankElements;
use crate::math::Vec3;
use crate::mesh::{Family, Node, Plan, SetKind, Shape, Shares, Split};
use crate::state::{Account, Freedom, Ledger, NodeState, Scales, Totals};

/// Below this share of the onset the force goes on in a straight line, so that a corner that has turned is pushed back.
const FLOOR: f64 = 0.02;
/// The largest `ω Δt` of a gauge, before the deck's scale factor. The elements use up most of the stable 2.
const LARGEST_TURN: f64 = 0.75;
/// The step allows for a gauge from this multiple of its onset on, so that it is not met with too long a one.
const FORESIGHT: f64 = 2.0;

/// For each corner of a hexahedron: itself, and its neighbours in a right-handed order.
const CORNERS: [[usize; 4]; 8] =
    [[0, 1, 3, 4], [1, 2, 0, 5], [2, 3, 1, 6], [3, 0, 2, 7], [4, 7, 5, 0], [5, 4, 6, 1], [6, 5, 7, 2], [7, 6, 4, 3]];
/// The weights of a hexahedron's corners in the three vectors between the centres of opposite faces.
const ACROSS: [[f64; 8]; 3] = [
    [-0.25, 0.25, 0.25, -0.25, -0.25, 0.25, 0.25, -0.25],
    [-0.25, -0.25, 0.25, 0.25, -0.25, -0.25, 0.25, 0.25],
    [-0.25, -0.25, -0.25, -0.25, 0.25, 0.25, 0.25, 0.25],
];

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Span {
    /// Between a hexahedron's opposite faces.
    Middle([Node; 8]),
    /// At the first node, over one of the three faces that meet there.
    Corner([Node; 4]),
    Tetrahedron([Node; 4]),
}

/// A thickness, whose gradient at each node is that node's weight times the normal.
struct Thickness {
    value: f64,
    normal: Vec3,
    weights: [f64; 8],
    /// Of the side that it is measured from.
    area_squared: f64,
}

/// Of the box on three edges. The weights are those of the edges, and none exceeds 1.
#[inline]
fn least_height(edges: [Vec3; 3]) -> Thickness {
    let sides = [0, 1, 2].map(|i| edges[(i + 1) % 3].cross(edges[(i + 2) % 3]));
    let base = (1..3).fold(0, |best, i| if sides[i].norm_squared() > sides[best].norm_squared() { i } else { best });
    let (area_squared, mut weights) = (sides[base].norm_squared(), [0.0; 8]);
    let per_area = area_squared.max(f64::MIN_POSITIVE).sqrt().recip();
    let normal = sides[base] * per_area;
    (0..3).for_each(|i| weights[i] = sides[i].dot(normal) * per_area);
    Thickness { value: edges[base].dot(normal), normal, weights, area_squared }
}

impl Span {
    fn nodes(&self) -> &[Node] {
        match self {
            Self::Middle(nodes) => nodes,
            Self::Corner(nodes) | Self::Tetrahedron(nodes) => nodes,
        }
    }

    fn renumbered(self, renumber: impl FnMut(Node) -> Node) -> Self {
        match self {
            Self::Middle(nodes) => Self::Middle(nodes.map(renumber)),
            Self::Corner(nodes) => Self::Corner(nodes.map(renumber)),
            Self::Tetrahedron(nodes) => Self::Tetrahedron(nodes.map(renumber)),
        }
    }

    #[inline]
    fn thickness(&self, position: impl Fn(Node) -> Vec3) -> Thickness {
        let at_corner = |x: [Vec3; 4], order: [usize; 4]| {
            let found = least_height([1, 2, 3].map(|i| x[order[i]] - x[order[0]]));
            let ([a, b, c, ..], mut weights) = (found.weights, [0.0; 8]);
            order.into_iter().zip([-(a + b + c), a, b, c]).for_each(|(at, weight)| weights[at] = weight);
            Thickness { weights, ..found }
        };
        match self {
            Self::Middle(nodes) => {
                let x = nodes.map(position);
                let found =
                    least_height(ACROSS.map(|row| (0..8).fold(Vec3::zero(), |sum, i| x[i].mul_add(row[i], sum))));
                let weights = std::array::from_fn(|i| (0..3).map(|edge| found.weights[edge] * ACROSS[edge][i]).sum());
                Thickness { weights, ..found }
            }
            Self::Corner(nodes) => at_corner(nodes.map(position), [0, 1, 2, 3]),
            Self::Tetrahedron(nodes) => {
                let x = nodes.map(position);
                let [first, second] = [[0, 1, 2, 3], [1, 0, 3, 2]].map(|order| at_corner(x, order));
                if second.area_squared > first.area_squared { second } else { first }
            }
        }
    }
}

#[derive(Clone, Copy, Serialize_tuple, Deserialize_tuple)]
struct Gauge {
    span: Span,
    /// In the whole mesh, and once split on its rank.
    element: u32,
    onset: f64,
    /// Its share of `E A`.
    strength: f64,
    /// Its share of the element's mass at each of its nodes.
    mass: f64,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Interior {
    gauges: Vec<Gauge>,
    /// The strength of the gauges at each node, on every rank that holds it. The whole model leaves it empty.
    strengths: Vec<(Node, f64)>,
    /// In the whole model.
    pub is_used: bool,
}

impl Interior {
    /// For each node a mass whose force sums have room for the gauges, which can be far stiffer than their material.
    pub fn backing(&self, scales: Scales) -> impl Iterator<Item = (Node, f64)> {
        self.strengths.iter().map(move |&(node, strength)| (node, 8.0 * strength * scales.step / scales.speed))
    }
}

impl Split for Interior {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let mut shares: Vec<_> = (0..plan.ranks()).map(|_| Self { is_used: self.is_used, ..Self::default() }).collect();
        let mut strengths = BTreeMap::new();
        for gauge in &self.gauges {
            gauge.span.nodes().iter().for_each(|&node| *strengths.entry(node).or_default() += gauge.strength);
            let rank = plan.element_rank(gauge.element);
            let span = gauge.span.renumbered(|node| plan.hold(rank, node));
            shares[rank].gauges.extend(plan.element_on(rank, gauge.element).map(|element| Gauge {
                span,
                element,
                ..*gauge
            }));
        }
        for (node, strength) in strengths {
            plan.holders(node).for_each(|(rank, node)| shares[rank].strengths.push((node, strength)));
        }
        shares.iter_mut().for_each(|share| share.gauges.sort_by_key(|gauge| gauge.element));
        shares.into_iter().enumerate().collect()
    }
}

/// Interior contact in a running analysis.
pub struct ActiveInterior {
    gauges: Vec<Gauge>,
    work: Account,
    /// Before the deck's scale factor: of this rank after [`press`](Self::press), and of all after the reduction.
    pub stable_step: f64,
}

impl ActiveInterior {
    /// `None` on every rank, or on none.
    pub fn new(Interior { gauges, is_used, .. }: Interior, ledger: &mut Ledger) -> Option<Self> {
        is_used.then(|| Self {
            gauges,
            work: ledger.open_store("interior contact work".into()),
            stable_step: f64::INFINITY,
        })
    }

    pub fn press(&mut self, nodes: &NodeState, elements: &RankElements, ledger: &mut Ledger) {
        let mut frequency_squared = 0.0f64;
        for &Gauge { ref span, element, onset, strength, mass } in &self.gauges {
            let Thickness { value, normal, weights, .. } = span.thickness(|node| nodes.position(node));
            if value >= FORESIGHT * onset || !elements.is_alive(element as usize) {
                continue;
            }
            let held = value.max(FLOOR * onset).min(onset);
            let stiffness = strength * onset / (held * held);
            let mobility = weights.iter().map(|weight| weight * weight).sum::<f64>() / mass;
            frequency_squared = frequency_squared.max(stiffness * mobility / elements.mass_factor(element as usize));
            if value < onset {
                let force = normal * (strength * (onset / held - 1.0) + stiffness * (held - value));
                for (&node, weight) in span.nodes().iter().zip(weights) {
                    ledger.apply_load(nodes, node, Freedom::Translation, force * weight, self.work);
                }
            }
        }
        self.stable_step = LARGEST_TURN / frequency_squared.sqrt();
    }

    pub fn energy(&self, totals: &Totals) -> f64 {
        0.0 - totals.energy(self.work)
    }
}

pub const CONTACT_INTERIOR: Keyword = Keyword {
    names: &["CONTACT_INTERIOR"],
    cards: &["PSID1 PSID2 PSID3 PSID4 PSID5 PSID6 PSID7 PSID8"],
    about: "Keeps the solids of part sets from turning inside out. A set's attributes, or a part's in a COLUMN set, are \
            PSF, Fa, ED and TYPE. It lowers the time step where it must.",
    ..Keyword::HONOURED
};

pub fn read(block: &mut Block, structure: Structure, interior: &mut Interior) {
    let catalog = structure.catalog;
    while let Some(card) = block.row(0) {
        for field in card.names() {
            let (Some(set), before) = (card.id(field, Space::Set), interior.gauges.len()) else { continue };
            for &part in catalog.set(&card, field, SetKind::Part) {
                if !structure.library.parts[part as usize].rigid {
                    add_part(part, catalog.sets.part_attributes(set, part), structure, (&card, field), interior);
                }
            }
            if interior.gauges.len() == before {
                card.warn(field, "no deformable solid of this set has interior contact");
            }
        }
    }
    interior.is_used = !interior.gauges.is_empty();
}

fn add_part(
    part: u32,
    attributes: [f64; 4],
    structure: Structure,
    (card, field): (&Card, &str),
    interior: &mut Interior,
) {
    let (mesh, [scale, activation, given, kind]) = (&structure.catalog.mesh, attributes);
    if scale < 0.0 || given < 0.0 || !(0.0..1.0).contains(&activation) || ![0.0, 1.0, 2.0].contains(&kind) {
        return card.error(field, "the set's attributes need PSF and ED from 0, Fa from 0 to below 1, and TYPE 1 or 2");
    }
    let or = |value: f64, default: f64| if value > 0.0 { value } else { default };
    let young = structure.library.material(part).elasticity().young;
    let modulus = or(given, structure.stiffness_scale * or(scale, 1.0) * young);
    for element in structure.catalog.elements_of(&[part]) {
        let (shape, nodes) = (mesh.elements.shape[element as usize], &mesh.elements.nodes[element as usize]);
        let distinct: Vec<_> = mesh.elements.distinct_nodes(element as usize).collect();
        let spans = match (shape, &distinct[..]) {
            _ if shape.family() != Family::Solid => continue,
            (Shape::QuadraticTetrahedron, _) => {
                return card.unsupported(field, "interior contact in ten-node tetrahedra");
            }
            (_, &[a, b, c, d]) => vec![Span::Tetrahedron([a, b, c, d])],
            (Shape::Hexahedron, _) if kind == 2.0 => {
                CORNERS.map(|corner| Span::Corner(corner.map(|i| nodes[i]))).into()
            }
            (Shape::Wedge, _) => vec![Span::Middle([0, 1, 2, 2, 3, 4, 5, 5].map(|i| nodes[i]))],
            _ => vec![Span::Middle(std::array::from_fn(|i| nodes[i]))],
        };
        let (measure, share) = (&structure.measures[element as usize], 1.0 / spans.len() as f64);
        let strength = share * modulus * libm::cbrt(measure.volume).powi(2);
        let gauges = spans.into_iter().map(|span| {
            let onset = or(activation, 0.1) * span.thickness(|node| mesh.position(node)).value;
            Gauge { span, element, onset, strength, mass: share * measure.mass / span.nodes().len() as f64 }
        });
        // A corner that is flat or hollow from the start has no thickness to keep.
        interior.gauges.extend(gauges.filter(|gauge| gauge.onset > 0.0));
    }
}
