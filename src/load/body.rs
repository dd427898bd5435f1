//! Loads in proportion to mass, from the motion of the frame that the model stands in.
//!
//! They change the velocities directly, so that they are exact however small beside the element forces.

use serde::{Deserialize, Serialize};

use super::damping::parts_of;
use crate::deck::{Block, Card, Dimension, Keyword, Space};
use crate::math::Vec3;
use crate::mesh::geometry::vector;
use crate::mesh::{Catalog, LoadCurve, Node, Plan, SetKind, Shares, Split, distinct};
use crate::state::{Clock, Freedom, Ledger, NodeState};

/// The nodes and rigid bodies that a load acts on.
#[derive(Clone, Serialize, Deserialize)]
struct Scope {
    nodes: Vec<Node>,
    bodies: Vec<usize>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Field {
    /// Without one, the field is constant.
    curve: Option<LoadCurve>,
    /// The axis times the scale factor.
    axis: Vec3,
    /// With a centre the field is the frame's angular velocity; without one, its acceleration.
    centre: Option<Vec3>,
    /// `None` for everything.
    scope: Option<Scope>,
}

impl Field {
    fn value(&self, clock: &Clock) -> Vec3 {
        self.axis * self.curve.as_ref().map_or(1.0, |curve| super::strength(curve, 0.0, clock))
    }

    fn acceleration(&self, value: Vec3, position: Vec3) -> Vec3 {
        -self.centre.map_or(value, |centre| value.cross(value.cross(position - centre)))
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct BodyLoad {
    fields: Vec<Field>,
    /// The nodes of `*LOAD_BODY_PARTS`, while the deck is read.
    #[serde(skip)]
    chosen: Option<Vec<Node>>,
}

impl BodyLoad {
    pub fn apply(&self, nodes: &mut NodeState, clock: &Clock, ledger: &mut Ledger) {
        for field in &self.fields {
            let (value, count) = (field.value(clock), nodes.count as u32);
            let mut push = |node: Node| {
                if nodes.translation.inertia[node.at()] > 0.0 && !nodes.driven[node.at()] {
                    let change =
                        field.acceleration(value, nodes.position(node)) * (clock.span() * nodes.weighed_share(node));
                    ledger.kick(nodes, node, Freedom::Translation, change, Ledger::EXTERNAL_WORK);
                }
            };
            match &field.scope {
                Some(scope) => scope.nodes.iter().for_each(|&node| push(node)),
                None => (0..count).map(Node).for_each(push),
            }
        }
    }

    /// The same as forces on the nodes that this rank owns.
    pub fn each_force(&self, nodes: &NodeState, clock: &Clock, mut visit: impl FnMut(Node, Vec3)) {
        for field in &self.fields {
            let (value, everything) = (field.value(clock), (0..nodes.count as u32).map(Node));
            let listed = field.scope.iter().flat_map(|scope| &scope.nodes).copied();
            let all = listed.chain(everything.take(if field.scope.is_none() { nodes.count } else { 0 }));
            for node in all.filter(|node| nodes.owned[node.at()] && nodes.is_free(*node)) {
                let mass = nodes.translation.inertia[node.at()];
                if mass > 0.0 {
                    visit(node, field.acceleration(value, nodes.position(node)) * (mass * nodes.weighed_share(node)));
                }
            }
        }
    }

    /// Each load's acceleration of a rigid body's centre, and its moment. `inertia` applies the body's tensor.
    pub fn on_body(
        &self,
        body: usize,
        centre: Vec3,
        inertia: impl Fn(Vec3) -> Vec3,
        clock: &Clock,
    ) -> impl Iterator<Item = [Vec3; 2]> {
        let acts =
            move |field: &&Field| field.scope.as_ref().is_none_or(|scope| scope.bodies.binary_search(&body).is_ok());
        self.fields.iter().filter(acts).map(move |field| {
            let value = field.value(clock);
            [field.acceleration(value, centre), field.centre.map_or(Vec3::zero(), |_| inertia(value).cross(value))]
        })
    }

    pub fn read(&mut self, block: &mut Block, catalog: &Catalog) {
        let (name, card) = (&block.name()["LOAD_BODY_".len()..], block.required(0));
        let local = match name.as_bytes() {
            [.., letter @ b'X'..=b'Z'] => Vec3::AXES[usize::from(letter - b'X')],
            _ => {
                let given = block.required(1);
                vector(&given, ["V1", "V2", "V3"]).direction().unwrap_or_else(|| {
                    given.error("V1", "the vector has no direction");
                    Vec3::zero()
                })
            }
        };
        let axis = catalog.lasting_frame(&card, "CID").to_global(local) * card.real("SF");
        let centre = Some(vector(&card, ["XC", "YC", "ZC"])).filter(|_| name.starts_with('R'));
        let dimension = if centre.is_some() { Dimension::RATE } else { Dimension::ACCELERATION };
        let curve = catalog.curves.with_preload(curve(&card, catalog, dimension), &card, "LCIDDR", dimension);
        self.fields.push(Field { curve, axis, centre, scope: None });
    }

    pub fn read_parts(&mut self, block: &mut Block, catalog: &Catalog) {
        let card = block.required(0);
        if self.chosen.is_some() {
            card.error("PSID", "a deck can have only one *LOAD_BODY_PARTS");
        }
        self.chosen = Some(catalog.nodes_of(&catalog.elements_of(catalog.set(&card, "PSID", SetKind::Part))));
    }

    pub fn read_gravity(&mut self, block: &mut Block, catalog: &Catalog) {
        while let Some(card) = block.row(0) {
            let nodes = catalog.nodes_of(&catalog.elements_of(&parts_of(&card, block.has("SET"), catalog)));
            let (curve, size) = (
                card.id("LCID", Space::Curve).and_then(|_| curve(&card, catalog, Dimension::NONE)),
                card.real("ACCEL"),
            );
            let curve = catalog.curves.with_preload(curve, &card, "LCDR", Dimension::NONE);
            match card.integer("DOF") {
                dof @ 1..=3 => {
                    let axis = Vec3::AXES[dof as usize - 1] * size;
                    self.fields.push(Field {
                        curve,
                        axis,
                        centre: None,
                        scope: Some(Scope { nodes, bodies: Vec::new() }),
                    });
                }
                _ => card.error("DOF", "it must be 1, 2 or 3"),
            }
        }
    }

    pub fn read_generalized(&mut self, block: &mut Block, catalog: &Catalog) {
        while let Some(card) = block.row(0) {
            let nodes = match block.name() {
                "LOAD_BODY_GENERALIZED_SET_NODE" => catalog.node_set(&card, "N1"),
                "LOAD_BODY_GENERALIZED_SET_PART" => {
                    catalog.nodes_of(&catalog.elements_of(catalog.set(&card, "N1", SetKind::Part)))
                }
                _ => {
                    let [first, last] = ["N1", "N2"].map(|field| card.required_id(field, Space::Node));
                    catalog
                        .mesh
                        .nodes
                        .all()
                        .filter(|node| (first..=last).contains(&Some(catalog.mesh.nodes.id[node.at()])))
                        .collect()
                }
            };
            let (values, curve, centre) =
                (block.required(1), curve(&card, catalog, Dimension::NONE), vector(&card, ["XC", "YC", "ZC"]));
            let curve = catalog.curves.with_preload(curve, &card, "DRLCID", Dimension::NONE);
            let frame = catalog.lasting_frame(&values, "CID");
            for (fields, centre) in [(["AX", "AY", "AZ"], None), (["OMX", "OMY", "OMZ"], Some(centre))] {
                let (axis, scope) = (
                    frame.to_global(vector(&values, fields)),
                    Some(Scope { nodes: nodes.clone(), bodies: Vec::new() }),
                );
                self.fields.extend((axis != Vec3::zero()).then(|| Field { curve: curve.clone(), axis, centre, scope }));
            }
        }
    }

    /// A load acts on a whole rigid body if it acts on any of its nodes.
    pub fn finish(&mut self, body_of: impl Fn(Node) -> Option<usize>) {
        for field in &mut self.fields {
            let nodes = field.scope.take().map(|scope| scope.nodes).or_else(|| self.chosen.clone());
            field.scope =
                nodes.map(|nodes| Scope { bodies: distinct(nodes.iter().filter_map(|&node| body_of(node))), nodes });
        }
    }
}

fn curve(card: &Card, catalog: &Catalog, dimension: Dimension) -> Option<LoadCurve> {
    catalog.curves.load(card, "LCID", dimension, [0.0, f64::INFINITY])
}

impl Split for BodyLoad {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let mut shares = vec![Self::default(); plan.ranks()];
        for Field { curve, axis, centre, scope } in &self.fields {
            let mut held = scope.as_ref().map(|scope| plan.by_holder(&scope.nodes)).unwrap_or_default();
            for (rank, share) in shares.iter_mut().enumerate() {
                let scope = scope
                    .as_ref()
                    .map(|scope| Scope { nodes: held.remove(&rank).unwrap_or_default(), bodies: scope.bodies.clone() });
                share.fields.push(Field { curve: curve.clone(), axis: *axis, centre: *centre, scope });
            }
        }
        shares.into_iter().enumerate().collect()
    }
}

pub const LOAD_BODY: Keyword = Keyword {
    names: &[
        "LOAD_BODY_X",
        "LOAD_BODY_Y",
        "LOAD_BODY_Z",
        "LOAD_BODY_RX",
        "LOAD_BODY_RY",
        "LOAD_BODY_RZ",
        "LOAD_BODY_VECTOR",
    ],
    cards: &["LCID SF=1 LCIDDR XC@L YC@L ZC@L CID", "V1 V2 V3"],
    about: "The acceleration or angular velocity of the ground: a positive Z value pulls the model towards -z. VECTOR \
            adds the second card.",
    ..Keyword::HONOURED
};

pub const LOAD_BODY_PARTS: Keyword = Keyword {
    names: &["LOAD_BODY_PARTS"],
    cards: &["PSID"],
    about: "Limits the loads of *LOAD_BODY_X and its like to the nodes of some parts.",
    ..Keyword::HONOURED
};

pub const LOAD_GRAVITY_PART: Keyword = Keyword {
    names: &["LOAD_GRAVITY_PART"],
    options: &["SET"],
    cards: &["PID DOF LCID ACCEL@A LCDR !STGA !STGR"],
    about: "Gravity on the nodes of a part or a part set, against the axis DOF.",
    ..Keyword::HONOURED
};

pub const LOAD_BODY_GENERALIZED: Keyword = Keyword {
    names: &["LOAD_BODY_GENERALIZED", "LOAD_BODY_GENERALIZED_SET_NODE", "LOAD_BODY_GENERALIZED_SET_PART"],
    cards: &["N1 N2 LCID DRLCID XC@L YC@L ZC@L", "AX@A AY@A AZ@A OMX@1/T OMY@1/T OMZ@1/T CID !ANGTYP=CENT"],
    about: "The acceleration and angular velocity of the ground, for a range of nodes or the set N1.",
    ..Keyword::HONOURED
};
