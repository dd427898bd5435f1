//! Constraints between the velocities of several nodes.
//!
//! Equations that share nodes form a cluster, and a rank that holds any of its nodes holds them all. The impulses that
//! keep the equations are the smallest in the sense of kinetic energy, so they do no work.

use nalgebra::{Matrix6, Vector6};
use serde::{Deserialize, Serialize};

use super::Fixed;
use super::support::{Supports, held_axes};
use crate::deck::{Block, Card, Keyword, Space};
use crate::math::{Ragged, Semidefinite, Vec3, clusters};
use crate::mesh::{Catalog, Node, Plan, Shares, Split, distinct};
use crate::state::{Clock, Equations, Freedom, Increment, Ledger, NodeState, Source};

/// A node's velocity or spin along a vector. Once clustered, the node is a place in the cluster.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Term(Node, Freedom, Vec3);

/// The unit term of degree of freedom 0 to 5.
fn term(node: Node, dof: usize, size: f64) -> Term {
    Term(node, if dof < 3 { Freedom::Translation } else { Freedom::Rotation }, Vec3::AXES[dof % 3] * size)
}

#[derive(Clone, Serialize, Deserialize)]
enum Tie {
    /// The terms add up to zero.
    Sum(Vec<Term>),
    /// The nodes move as one along an axis, until a time.
    Together { nodes: Vec<Node>, axis: usize, until: f64 },
    /// The first node follows the rigid motion that best fits the others. Each has a weight for each degree of freedom.
    Fit { nodes: Vec<(Node, [f64; 6])> },
}

impl Tie {
    fn nodes_mut(&mut self) -> Vec<&mut Node> {
        match self {
            Self::Sum(terms) => terms.iter_mut().map(|term| &mut term.0).collect(),
            Self::Together { nodes, .. } => nodes.iter_mut().collect(),
            Self::Fit { nodes } => nodes.iter_mut().map(|node| &mut node.0).collect(),
        }
    }

    fn add_equations(&self, position: impl Fn(Node) -> Vec3, time: f64, equations: &mut Ragged<Term>) {
        match self {
            Self::Sum(terms) => equations.push(terms.iter().copied()),
            Self::Together { nodes, axis, until } => {
                let pairs = nodes.windows(2).filter(|_| time < *until);
                pairs.for_each(|pair| equations.push([term(pair[0], *axis, 1.0), term(pair[1], *axis, -1.0)]));
            }
            Self::Fit { nodes } => {
                let ((dependent, followed), others) = (nodes[0], &nodes[1..]);
                let reach = others
                    .iter()
                    .map(|other| (position(other.0) - position(dependent)).norm())
                    .fold(0.0, f64::max)
                    .max(1e-30);
                // How each degree of freedom of each node follows from the dependent one's velocity and `reach` times its spin.
                let rows = others.iter().flat_map(|&(node, weights)| {
                    let arm = (position(node) - position(dependent)) * (1.0 / reach);
                    (0..6).filter(move |&dof| weights[dof] > 0.0).map(move |dof| {
                        let axis = Vec3::AXES[dof % 3];
                        let (slide, turn, size) =
                            if dof < 3 { (axis, arm.cross(axis), 1.0) } else { (Vec3::zero(), axis, reach) };
                        (
                            node,
                            dof,
                            weights[dof] * size,
                            weights[dof],
                            Vector6::new(slide.x, slide.y, slide.z, turn.x, turn.y, turn.z),
                        )
                    })
                });
                let normal: Matrix6<f64> = rows.clone().map(|(.., weight, row)| row * row.transpose() * weight).sum();
                let inverse =
                    (normal + Matrix6::identity() * (1e-12 * normal.trace())).try_inverse().unwrap_or_default();
                for dof in (0..6).filter(|&dof| followed[dof] > 0.0) {
                    let fitted =
                        rows.clone().map(|(node, own, weight, _, row)| term(node, own, weight * (inverse * row)[dof]));
                    equations.push(fitted.chain([term(dependent, dof, if dof < 3 { -1.0 } else { -reach })]));
                }
            }
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Cluster {
    /// Each with its permanent constraints.
    nodes: Vec<(Node, [Fixed; 2])>,
    ties: Vec<Tie>,
    #[serde(skip)]
    system: System,
}

/// A cluster's equations, factored. They last until a mass changes, a tie ends or a fit's nodes move.
#[derive(Clone, Default)]
struct System {
    equations: Ragged<Term>,
    /// For each equation: the velocities that a unit impulse causes, in order of slot.
    responses: Ragged<(usize, Vec3)>,
    factors: Semidefinite,
    /// What it was made with: each node's mass and rotary inertia, and a time before which no tie ends.
    inertias: Vec<[f64; 2]>,
    until: f64,
    impulses: Vec<f64>,
}

impl Term {
    /// Numbers the cluster's velocities and spins.
    fn slot(&self) -> usize {
        2 * self.0.at() + self.1 as usize
    }
}

const FREEDOMS: [Freedom; 2] = [Freedom::Translation, Freedom::Rotation];

impl Cluster {
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.nodes.iter().map(|node| node.0)
    }

    pub fn apply(&mut self, nodes: &mut NodeState, clock: &Clock, ledger: &mut Ledger) {
        if let Some(()) = self.apply_means(nodes, clock, ledger) {
            return;
        }
        let inertias = self.nodes.iter().map(|(node, _)| FREEDOMS.map(|freedom| nodes[freedom].inertia[node.at()]));
        if clock.transient_time() >= self.system.until || !inertias.clone().eq(self.system.inertias.iter().copied()) {
            self.system.inertias.clear();
            self.system.inertias.extend(inertias);
            self.factor(nodes, clock.transient_time());
        }
        let System { equations, responses, factors, impulses, .. } = &mut self.system;
        let rate = |&Term(place, freedom, vector): &Term| vector.dot(nodes[freedom].velocity(self.nodes[place.at()].0));
        for (equation, impulse) in impulses.iter_mut().enumerate() {
            *impulse = -equations[equation].iter().map(rate).sum::<f64>();
        }
        factors.solve(impulses);
        for (equation, &impulse) in impulses.iter().enumerate() {
            for &(slot, response) in &responses[equation] {
                ledger.kick(
                    nodes,
                    self.nodes[slot / 2].0,
                    FREEDOMS[slot % 2],
                    response * impulse,
                    Ledger::EXTERNAL_WORK,
                );
            }
        }
    }

    /// A fit's rates are those of the middle of the step, and its forces those of the end.
    pub fn add_equations(&self, increment: &Increment, all: &mut Equations) {
        let (node, time) = (|place: Node| self.nodes[place.at()].0, increment.midway().transient_time());
        let [midway, end] = [0.5, 1.0].map(|share| {
            let mut rows = Ragged::default();
            let position = |place| increment.position(node(place), share);
            self.ties.iter().for_each(|tie| tie.add_equations(position, time, &mut rows));
            rows
        });
        let row =
            |terms: &[Term]| Vec::from_iter(terms.iter().map(|own| (increment.sites.node(node(own.0), own.1), own.2)));
        for equation in 0..end.offsets().len() - 1 {
            all.push(&row(&end[equation]), -increment.along(&row(&midway[equation])), Source::Other);
        }
    }

    fn factor(&mut self, nodes: &NodeState, time: f64) {
        let System { equations, responses, factors, inertias, until, impulses } = &mut self.system;
        equations.clear();
        *until = f64::INFINITY;
        for tie in &self.ties {
            tie.add_equations(|place| nodes.position(self.nodes[place.at()].0), time, equations);
            match *tie {
                Tie::Together { until: end, .. } if time < end => *until = until.min(end),
                Tie::Fit { .. } => *until = time,
                _ => {}
            }
        }
        impulses.resize(equations.offsets().len() - 1, 0.0);

        // A node without mass is taken to be very light.
        let heaviest = |freedom: usize| inertias.iter().map(|own| own[freedom]).fold(0.0, f64::max);
        let lightest = [0, 1].map(|freedom| 1e-6 * Some(heaviest(freedom)).filter(|&mass| mass > 0.0).unwrap_or(1e-20));
        let response = |&Term(place, freedom, vector): &Term| {
            let (place, freedom) = (place.at(), freedom as usize);
            self.nodes[place].1[freedom].free_part(vector) * (1.0 / inertias[place][freedom].max(lightest[freedom]))
        };
        responses.clear();
        let mut sorted = Vec::new();
        for equation in 0..impulses.len() {
            equations[equation].clone_into(&mut sorted);
            sorted.sort_by_key(Term::slot);
            let sum =
                |terms: &[Term]| (terms[0].slot(), terms.iter().fold(Vec3::zero(), |sum, own| sum + response(own)));
            responses.push(sorted.chunk_by(|a, b| a.slot() == b.slot()).map(sum));
        }
        factors.factor(impulses.len(), |i, j| {
            let product = |term: &Term| {
                let found = responses[j].binary_search_by_key(&term.slot(), |own| own.0).ok()?;
                Some(term.2.dot(responses[j][found].1))
            };
            equations[i].iter().filter_map(product).sum()
        });
    }

    /// Node sets that share no axis need no system of equations, however large they are: each takes its mean velocity.
    fn apply_means(&self, nodes: &mut NodeState, clock: &Clock, ledger: &mut Ledger) -> Option<()> {
        let mut axes_used = [false; 3];
        for tie in &self.ties {
            let Tie::Together { axis, .. } = tie else { return None };
            (!std::mem::replace(&mut axes_used[*axis], true)).then_some(())?;
        }
        for tie in &self.ties {
            let Tie::Together { nodes: places, axis, until } = tie else { continue };
            let (axis, members) = (
                Vec3::AXES[*axis],
                places.iter().filter(|_| clock.transient_time() < *until).map(|place| &self.nodes[place.at()]),
            );
            let (mut mass, mut momentum) = (0.0, 0.0);
            for (node, fixed) in members.clone() {
                let own = nodes.translation.inertia[node.at()] / fixed[0].free_part(axis).norm_squared().max(1e-30);
                (mass, momentum) = (mass + own, momentum + own * nodes.translation.velocity(*node).dot(axis));
            }
            for (node, fixed) in members.filter(|(_, fixed)| mass > 0.0 && fixed[0].free_part(axis).norm() > 1e-6) {
                let (free, needed) =
                    (fixed[0].free_part(axis), momentum / mass - nodes.translation.velocity(*node).dot(axis));
                ledger.kick(
                    nodes,
                    *node,
                    Freedom::Translation,
                    free * (needed / free.norm_squared()),
                    Ledger::EXTERNAL_WORK,
                );
            }
        }
        Some(())
    }
}

impl Split for Cluster {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let ranks = distinct(self.nodes.iter().flat_map(|(node, _)| plan.holders(*node)).map(|holder| holder.0));
        let mut share = |rank| self.nodes.iter().map(|(node, fixed)| (plan.hold(rank, *node), fixed.clone())).collect();
        ranks
            .into_iter()
            .map(|rank| (rank, Self { nodes: share(rank), ties: self.ties.clone(), system: System::default() }))
            .collect()
    }
}

pub const CONSTRAINED_NODE_SET: Keyword = Keyword {
    names: &["CONSTRAINED_NODE_SET"],
    options: &["ID"],
    cards: &["NSID DOF TF=1e20@T"],
    about: "Gives the nodes of a set one velocity in some global directions, until TF.",
    ..Keyword::HONOURED
};

pub const CONSTRAINED_LINEAR_GLOBAL: Keyword = Keyword {
    names: &["CONSTRAINED_LINEAR_GLOBAL"],
    cards: &["LCID", "NID DOF COEF"],
    about: "Keeps a weighted sum of displacements and rotations at zero. Each term has a card of the second kind.",
    ..Keyword::HONOURED
};

pub const CONSTRAINED_INTERPOLATION: Keyword = Keyword {
    names: &["CONSTRAINED_INTERPOLATION"],
    cards: &[
        "ICID DNID DDOF=123456 !CIDD ITYP ~IDNSW ~FGM",
        "INID IDOF=123456 TWGHTX=1 TWGHTY TWGHTZ RWGHTX RWGHTY RWGHTZ",
    ],
    about: "Moves a node with the weighted best fit of others, and spreads its load and mass over them. Each of those, \
            or each set of them, has a card of the second kind.",
    ..Keyword::HONOURED
};

/// The ties while the deck is read.
#[derive(Default)]
pub struct Ties(Vec<Tie>);

impl Ties {
    pub fn read(&mut self, block: &mut Block, catalog: &mut Catalog, is_rigid: impl Fn(Node) -> bool) {
        let (first, at) = (self.0.len(), block.location());
        match block.name() {
            "CONSTRAINED_NODE_SET" => self.read_sets(block, catalog),
            "CONSTRAINED_LINEAR_GLOBAL" => self.read_sum(block, catalog),
            _ => self.read_fit(block, catalog),
        }
        if let Some(node) = self.0[first..].iter_mut().flat_map(Tie::nodes_mut).find(|node| is_rigid(**node)) {
            block.deck().unsupported(
                at,
                format!("node {} of a rigid body or weld in this constraint", catalog.mesh.nodes.id[node.at()]),
            );
            self.0.truncate(first);
        }
    }

    fn read_sets(&mut self, block: &mut Block, catalog: &Catalog) {
        while block.more() {
            block.heading();
            let card = block.required(0);
            let (nodes, code, until) = (catalog.node_set(&card, "NSID"), card.integer("DOF"), card.real("TF"));
            if !(1..=7).contains(&code) {
                card.error("DOF", "it must lie between 1 and 7");
            }
            self.0.extend((0..3).filter(|&axis| held_axes(code)[axis]).map(|axis| Tie::Together {
                nodes: nodes.clone(),
                axis,
                until,
            }));
        }
    }

    fn read_sum(&mut self, block: &mut Block, catalog: &Catalog) {
        block.required(0).id("LCID", Space::Other);
        let mut terms = Vec::new();
        while let Some(card) = block.row(1) {
            match (catalog.node(&card, "NID"), card.integer("DOF"), card.real("COEF")) {
                (Some(node), dof @ 1..=6, size) => terms.push(term(node, dof as usize - 1, size)),
                (Some(_), ..) => card.error("DOF", "it must lie between 1 and 6"),
                _ => {}
            }
        }
        self.0.push(Tie::Sum(terms));
    }

    fn read_fit(&mut self, block: &mut Block, catalog: &mut Catalog) {
        let digits = |card: &Card, field| {
            let digits = card.integer(field).to_string();
            ['1', '2', '3', '4', '5', '6'].map(|digit| f64::from(digits.contains(digit)))
        };
        let card = block.required(0);
        card.id("ICID", Space::Other);
        let (dependent, followed, are_sets) = (catalog.node(&card, "DNID"), digits(&card, "DDOF"), card.flag("ITYP"));
        let mut nodes = Vec::from_iter(dependent.map(|node| (node, followed)));
        while let Some(row) = block.row(1) {
            let (used, given) =
                (digits(&row, "IDOF"), row.reals(["TWGHTX", "TWGHTY", "TWGHTZ", "RWGHTX", "RWGHTY", "RWGHTZ"]));
            for node in catalog.node_or_set(&row, "INID", are_sets) {
                let has = |dof: usize| dof < 3 || catalog.mesh.nodes.inertia[node.at()] > 0.0;
                nodes.push((
                    node,
                    std::array::from_fn(|dof| {
                        f64::from(has(dof)) * used[dof] * if given[dof] == 0.0 { given[0] } else { given[dof] }
                    }),
                ));
            }
        }
        let Some(dependent) = dependent.filter(|_| nodes.len() > 1) else {
            return card.error("DNID", "there are no nodes for it to follow");
        };
        // A load on the dependent node reaches the others through its momentum, so it needs a little mass.
        let (mesh, others) = (&mut catalog.mesh, nodes[1..].iter().map(|other| other.0));
        let mass = 1e-4 * others.clone().map(|node| mesh.nodes.mass[node.at()]).sum::<f64>();
        let reach =
            others.map(|node| (mesh.position(node) - mesh.position(dependent)).norm_squared()).fold(0.0, f64::max);
        for (value, least) in
            [(&mut mesh.nodes.mass[dependent.at()], mass), (&mut mesh.nodes.inertia[dependent.at()], mass * reach)]
        {
            *value = if *value > 0.0 { *value } else { least };
        }
        self.0.push(Tie::Fit { nodes });
    }

    pub fn finish(mut self, nodes: usize, supports: &Supports) -> Vec<Cluster> {
        let listed: Vec<Vec<usize>> =
            self.0.iter_mut().map(|tie| tie.nodes_mut().iter().map(|node| node.at()).collect()).collect();
        let roots = clusters(
            if listed.is_empty() { 0 } else { nodes },
            listed.iter().flat_map(|nodes| nodes.windows(2).map(|pair| (pair[0], pair[1]))),
        );
        let ties = Plan::deal(listed.iter().zip(self.0).filter_map(|(nodes, tie)| Some((roots[*nodes.first()?], tie))));
        let cluster = |mut ties: Vec<Tie>| {
            let nodes = distinct(ties.iter_mut().flat_map(Tie::nodes_mut).map(|node| *node));
            ties.iter_mut()
                .flat_map(Tie::nodes_mut)
                .for_each(|node| *node = Node(nodes.partition_point(|other| other < node) as u32));
            let fixed = |node| {
                [Freedom::Translation, Freedom::Rotation].map(|freedom| Fixed(supports.fixed(node, freedom).to_vec()))
            };
            Cluster {
                nodes: nodes.into_iter().map(|node| (node, fixed(node))).collect(),
                ties,
                system: System::default(),
            }
        };
        ties.into_values().map(cluster).collect()
    }
}
