//! The motion of a rank's nodes, and its central-difference update.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::{Clock, Scales, Team};
use crate::math::{Accumulator, Bounds, FULL_SCALE, Kernel, MAX_LANES, Real, Row, Vec3, vectorised};
use crate::mesh::{Node, Share};

/// One force may change a node's velocity by this many sound speeds in a step before it overflows.
const HEADROOM: f64 = 64.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Freedom {
    Translation,
    Rotation,
}

impl Freedom {
    pub const BOTH: [Self; 2] = [Self::Translation, Self::Rotation];
}

/// Three degrees of freedom a node, translational or rotational.
pub struct Motion {
    /// The spare value is the node's scale in `load`.
    pub velocity: Vec<Row>,
    /// The velocity before the last [`NodeState::accelerate`].
    pub previous: Vec<Row>,
    /// Forces or moments.
    pub load: Accumulator,
    /// Mass or rotary inertia.
    pub inertia: Vec<f64>,
    /// The acceleration that one count of `load` causes.
    response: Vec<f64>,
}

/// Zero where there is nothing to move.
#[inline]
fn inverse(value: f64) -> f64 {
    if value > 0.0 { 1.0 / value } else { 0.0 }
}

impl Motion {
    /// `limits` are the largest force or moment at each node.
    fn new(velocity: &[Vec3], inertia: &[f64], limits: Vec<f64>, team: Team) -> Self {
        let velocity: Vec<_> =
            velocity.iter().zip(limits).map(|(&v, limit)| Row::new(v, FULL_SCALE * inverse(limit))).collect();
        Self {
            response: velocity.iter().zip(inertia).map(|(row, inertia)| inverse(row.spare() * inertia)).collect(),
            load: Accumulator::new(velocity.len(), team.size > 1),
            inertia: inertia.to_vec(),
            previous: velocity.clone(),
            velocity,
        }
    }

    /// For nodes that never move this way. Zeros that are never written take no memory.
    fn none(nodes: usize) -> Self {
        let (velocity, previous) = (bytemuck::zeroed_vec(nodes), bytemuck::zeroed_vec(nodes));
        Self {
            velocity,
            previous,
            load: Accumulator::new(nodes, false),
            inertia: vec![0.0; nodes],
            response: vec![0.0; nodes],
        }
    }

    #[inline(always)]
    pub fn add_load(&self, node: Node, load: Vec3) {
        self.load.add(node.at(), load, self.velocity[node.at()].spare());
    }

    #[inline]
    pub fn summed_load(&self, node: Node) -> Vec3 {
        let [x, y, z, _] = self.load.counts(node.at());
        Vec3::new(x as i64 as f64, y as i64 as f64, z as i64 as f64) * inverse(self.velocity[node.at()].spare())
    }

    /// The smallest load that its sum can tell from none.
    pub fn resolution(&self, node: Node) -> f64 {
        inverse(self.velocity[node.at()].spare())
    }

    pub fn set_inertia(&mut self, node: Node, inertia: f64) {
        self.inertia[node.at()] = inertia;
        self.response[node.at()] = inverse(self.velocity[node.at()].spare() * inertia);
    }

    /// What the loads summed so far would cause.
    #[inline]
    pub fn acceleration(&self, node: Node) -> Vec3 {
        let [x, y, z, _] = self.load.counts(node.at());
        Vec3::new(x as i64 as f64, y as i64 as f64, z as i64 as f64) * self.response[node.at()]
    }

    /// The velocities that the loads summed so far would give some nodes over a `span`.
    #[inline(always)]
    pub fn forecast<R: Real>(&self, nodes: &[u32], span: f64) -> Vec3<R> {
        let mut rows = [Row::default(); MAX_LANES];
        for lane in 0..R::LANES {
            let node = nodes[lane] as usize;
            let load = R::row_of_counts(self.load.settled(node));
            rows[lane] = R::row_mul_add(load, self.response[node] * span, self.velocity[node]);
        }
        Vec3::gather(&rows, &[0, 1, 2, 3, 4, 5, 6, 7]).0
    }

    #[inline(always)]
    pub fn velocity(&self, node: Node) -> Vec3 {
        self.velocity[node.at()].vector()
    }

    #[inline(always)]
    pub fn set_velocity(&mut self, node: Node, velocity: Vec3) {
        self.velocity[node.at()].set_vector(velocity);
    }

    /// The velocity at the clock's time, between the half steps.
    #[inline]
    pub fn current_velocity(&self, node: Node, clock: &Clock) -> Vec3 {
        let before = self.previous[node.at()].vector();
        before + (self.velocity(node) - before) * clock.elapsed_share()
    }

    pub fn current_acceleration(&self, node: Node, clock: &Clock) -> Vec3 {
        (self.velocity(node) - self.previous[node.at()].vector()) * (1.0 / clock.span())
    }

    fn accelerate(&mut self, span: f64, team: Team) {
        std::mem::swap(&mut self.velocity, &mut self.previous);
        let piece = team.piece(self.response.len());
        let inputs = self.previous.chunks(piece).zip(self.response.chunks(piece));
        let outputs = self.velocity.chunks_mut(piece).zip(self.load.sums_mut().chunks_mut(piece));
        team.each(inputs.zip(outputs), |((before, response), (after, load))| {
            vectorised(Accelerate { before, response, after, load, span });
        });
    }
}

/// `v⁺ = v⁻ + span f/m`, leaving the sums at zero.
struct Accelerate<'a> {
    before: &'a [Row],
    response: &'a [f64],
    after: &'a mut [Row],
    load: &'a mut [[i64; 4]],
    span: f64,
}

impl Kernel for Accelerate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<R: Real>(self) {
        for (((before, response), after), load) in self.before.iter().zip(self.response).zip(self.after).zip(self.load)
        {
            *after = R::row_mul_add(R::row_of_counts(*load), response * self.span, *before);
            *load = [0; 4];
        }
    }
}

/// `x += step v`. Gives the range of the velocities.
struct Move<'a> {
    position: &'a mut [Row],
    velocity: &'a [Row],
    step: f64,
}

impl Kernel for Move<'_> {
    type Output = Bounds;

    #[inline(always)]
    fn run<R: Real>(self) -> Bounds {
        let (mut low, mut high) = (Row([f64::INFINITY; 4]), Row([f64::NEG_INFINITY; 4]));
        for (position, &velocity) in self.position.iter_mut().zip(self.velocity) {
            *position = R::row_mul_add(velocity, self.step, *position);
            (low, high) = R::row_range(velocity, low, high);
        }
        Bounds { low: low.vector(), high: high.vector() }
    }
}

/// The nodes that a rank holds. Contact's ghost nodes follow them in the translational arrays.
pub struct NodeState {
    pub count: usize,
    /// The spare value means nothing.
    pub position: Vec<Row>,
    pub translation: Motion,
    pub rotation: Motion,
    /// Whether any node of the model turns.
    pub rotates: bool,
    pub owned: Vec<bool>,
    /// Nodes whose elements have all been deleted.
    pub orphaned: Vec<bool>,
    /// Nodes with at least one deleted element.
    pub exposed: Vec<bool>,
    /// Nodes that a rigid body moves.
    pub driven: Vec<bool>,
    /// With mass scaling, the mass that body loads act on. Otherwise empty.
    pub weighed_mass: Vec<f64>,
    /// In the first column. Empty unless the deck prescribes it.
    pub temperature: Vec<Row>,
    pub team: Team,
}

impl NodeState {
    /// `backed` are nodes of rigid bodies, with the mass that stands behind each.
    pub fn new(share: &Share, backed: impl Iterator<Item = (Node, f64)>, scales: Scales, team: Team) -> Self {
        let nodes = &share.mesh.nodes;
        let acceleration = HEADROOM * scales.speed / scales.step;
        let mut forces: Vec<_> = nodes.mass.iter().map(|mass| mass * acceleration).collect();
        // The lever is the radius of gyration, or for a rigid body about an element's size.
        let mut moments: Vec<_> = nodes
            .mass
            .iter()
            .zip(&nodes.inertia)
            .map(|(mass, inertia)| (mass * inertia).sqrt() * acceleration)
            .collect();
        for (node, mass) in backed {
            forces[node.at()] = forces[node.at()].max(mass * acceleration);
            moments[node.at()] = moments[node.at()].max(forces[node.at()] * scales.speed * scales.step);
        }
        Self {
            count: nodes.len(),
            position: nodes.position.iter().map(|&position| Row::new(position, 0.0)).collect(),
            translation: Motion::new(&nodes.velocity, &nodes.mass, forces, team),
            rotation: match scales.rotates {
                true => Motion::new(&nodes.spin, &nodes.inertia, moments, team),
                false => Motion::none(nodes.len()),
            },
            rotates: scales.rotates,
            owned: share.owned.clone(),
            orphaned: vec![false; nodes.len()],
            exposed: vec![false; nodes.len()],
            driven: vec![false; nodes.len()],
            weighed_mass: Vec::new(),
            temperature: Vec::new(),
            team,
        }
    }

    /// Nodes at the origin that sum no loads, for one thread.
    pub fn blank(count: usize) -> Self {
        Self {
            count,
            position: vec![Row::default(); count],
            translation: Motion::none(count),
            rotation: Motion::none(count),
            rotates: true,
            owned: Vec::new(),
            orphaned: Vec::new(),
            exposed: Vec::new(),
            driven: Vec::new(),
            weighed_mass: Vec::new(),
            temperature: Vec::new(),
            team: Team { size: 1 },
        }
    }

    #[inline(always)]
    pub fn position(&self, node: Node) -> Vec3 {
        self.position[node.at()].vector()
    }

    /// Whether any force or moment has been summed at it.
    #[inline]
    pub fn is_loaded(&self, node: Node) -> bool {
        self.translation.load.settled(node.at()) != [0; 4] || self.rotation.load.settled(node.at()) != [0; 4]
    }

    /// Whether walls and the like may change its velocity.
    #[inline]
    pub fn is_free(&self, node: Node) -> bool {
        !self.orphaned[node.at()] && !self.driven[node.at()]
    }

    #[inline]
    pub fn weighed_share(&self, node: Node) -> f64 {
        self.weighed_mass.get(node.at()).map_or(1.0, |mass| mass / self.translation.inertia[node.at()])
    }

    pub fn owned_nodes(&self) -> impl Iterator<Item = Node> + Clone {
        (0..self.count as u32).map(Node).filter(|node| self.owned[node.at()])
    }

    pub fn make_room_for_ghosts(&mut self, ghosts: usize) {
        let total = self.count + ghosts;
        for rows in [&mut self.position, &mut self.translation.velocity, &mut self.translation.previous] {
            rows.resize(total, Row::default());
        }
        self.translation.load.resize(total);
    }

    /// Takes the velocities from the last half step to the next under the summed loads.
    pub fn accelerate(&mut self, clock: &Clock) {
        self.translation.accelerate(clock.span(), self.team);
        if self.rotates {
            self.rotation.accelerate(clock.span(), self.team);
        }
    }

    /// Multiplies the velocities and spins by a factor.
    pub fn slow(&mut self, factor: f64) {
        let (count, team) = (self.count, self.team);
        for motion in [&mut self.translation, &mut self.rotation].into_iter().take(1 + usize::from(self.rotates)) {
            team.each(motion.velocity[..count].chunks_mut(team.piece(count)), |rows| {
                rows.iter_mut().for_each(|row| row.set_vector(row.vector() * factor));
            });
        }
    }

    /// Takes the positions through a step, and gives the range of the velocities.
    pub fn advance(&mut self, step: f64) -> Bounds {
        let (piece, range) = (self.team.piece(self.count), std::sync::Mutex::new(Bounds::EMPTY));
        let pieces = self.position[..self.count].chunks_mut(piece).zip(self.translation.velocity.chunks(piece));
        self.team.each(pieces, |(position, velocity)| {
            let found = vectorised(Move { position, velocity, step });
            let mut range = range.lock().expect("no thread panics while holding this");
            *range = range.union(found);
        });
        range.into_inner().expect("no thread panics while holding this")
    }
}

impl Index<Freedom> for NodeState {
    type Output = Motion;

    #[inline]
    fn index(&self, freedom: Freedom) -> &Motion {
        match freedom {
            Freedom::Translation => &self.translation,
            Freedom::Rotation => &self.rotation,
        }
    }
}

impl IndexMut<Freedom> for NodeState {
    #[inline]
    fn index_mut(&mut self, freedom: Freedom) -> &mut Motion {
        match freedom {
            Freedom::Translation => &mut self.translation,
            Freedom::Rotation => &mut self.rotation,
        }
    }
}
