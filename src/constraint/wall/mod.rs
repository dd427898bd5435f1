//! Rigid walls.
//!
//! A node that would end the step behind the wall is given just the impulse that lands it on the wall. A wall with mass
//! loses that momentum. Its speed over a step is the one that it would share with the nodes it is about to catch, which
//! keeps it stable however light it is. The nodes of rigid bodies are held out by a penalty.

mod implicit;
mod near;
pub mod read;
mod shape;

use serde::{Deserialize, Serialize};

pub use implicit::Footing;

use self::near::Approach;
use self::shape::Shape;
use super::Fixed;
use super::motion::Schedule;
use crate::deck::Id;
use crate::math::Vec3;
use crate::mesh::{Node, Plan, Shares, Split};
use crate::state::{Account, Clock, Freedom, Ledger, Lifetime, Memory, NodeState, Totals};

/// `k Δt² / m` of the penalty at RWPNAL 1.
const PENALTY: f64 = 0.1;

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Friction {
    Coulomb(f64),
    Stick,
    /// A node that strikes faster than `speed` never leaves.
    Weld {
        speed: f64,
        slides: bool,
    },
}

#[derive(Clone, Serialize, Deserialize)]
enum Drive {
    Steady(f64),
    /// With its speed at the start.
    Free {
        mass: f64,
        speed: f64,
    },
    Prescribed(Schedule),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Surface {
    pub id: Id,
    pub title: String,
    origin: Vec3,
    normal: Vec3,
    shape: Shape,
    friction: Friction,
    lifetime: Lifetime,
    /// The direction in which it moves.
    heading: Vec3,
    drive: Drive,
}

impl Surface {
    /// Whether it can go on with the other's travel, speed and welded nodes.
    pub fn is_like(&self, other: &Self) -> bool {
        let facts = |own: &Self| {
            let mass = if let Drive::Free { mass, .. } = own.drive { mass } else { 0.0 };
            let (drive, welds) = (std::mem::discriminant(&own.drive), matches!(own.friction, Friction::Weld { .. }));
            (own.id, own.origin, own.heading, own.initial_speed(), mass, drive, welds)
        };
        facts(self) == facts(other)
    }

    pub fn end(&mut self) {
        self.lifetime.death = 0.0;
    }

    pub fn initial_speed(&self) -> f64 {
        match self.drive {
            Drive::Steady(speed) | Drive::Free { speed, .. } => speed,
            Drive::Prescribed(_) => 0.0,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Wall {
    pub surface: Surface,
    /// Nodes by their own constraints, which the wall respects.
    groups: Vec<(Fixed, Vec<Node>)>,
    /// Nodes of rigid bodies, each with the mass that sets its stiffness, and its gap if it starts behind the wall.
    penalised: Vec<(Node, f64, f64)>,
}

impl Split for Wall {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let mut shares =
            vec![Self { surface: self.surface.clone(), groups: Vec::new(), penalised: Vec::new() }; plan.ranks()];
        for (fixed, nodes) in &self.groups {
            plan.by_holder(nodes)
                .into_iter()
                .for_each(|(rank, nodes)| shares[rank].groups.push((fixed.clone(), nodes)));
        }
        for &(node, mass, gap) in &self.penalised {
            let (rank, node) = plan.owner(node);
            shares[rank].penalised.push((node, mass, gap));
        }
        shares.into_iter().enumerate().collect()
    }
}

/// How far a wall has moved, and how fast it moves over the step.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct WallMotion {
    travel: f64,
    speed: f64,
}

/// What the wall has given the nodes: impulse along the normals and along each axis, the work of its own motion, and
/// the work that reached them.
#[derive(Clone, Copy)]
struct Accounts {
    normal_impulse: Account,
    impulse: [Account; 3],
    drive: Account,
    work: Account,
}

/// A wall in a running analysis.
pub struct ActiveWall {
    pub wall: Wall,
    pub motion: WallMotion,
    welded: Vec<bool>,
    /// This cycle's penalty forces, with their normals.
    pressed: Vec<[Vec3; 2]>,
    /// Working space: the nodes that may touch it, by thread.
    near: Vec<Vec<Node>>,
    footing: Footing,
    accounts: Accounts,
    tag: u32,
}

/// What a wall has done so far.
pub struct WallTotals {
    /// Given to the nodes.
    pub impulse: Vec3,
    pub normal_impulse: f64,
    /// The work of the wall's own motion.
    pub external_work: f64,
    /// Lost in impact and friction.
    pub dissipation: f64,
}

impl ActiveWall {
    pub fn new(wall: Wall, index: usize, nodes: usize, ledger: &mut Ledger) -> Self {
        let mut open = |name: &str| ledger.open(format!("wall {index} {name}"));
        let impulse = ["x impulse", "y impulse", "z impulse"].map(&mut open);
        Self {
            motion: WallMotion { travel: 0.0, speed: wall.surface.initial_speed() },
            welded: vec![false; if matches!(wall.surface.friction, Friction::Weld { .. }) { nodes } else { 0 }],
            pressed: Vec::new(),
            near: Vec::new(),
            footing: Footing::default(),
            accounts: Accounts {
                impulse,
                normal_impulse: open("normal impulse"),
                drive: open("drive"),
                work: open("work"),
            },
            tag: Memory::tag(Memory::WELD, index),
            wall,
        }
    }

    fn is_welded(&self, node: Node) -> bool {
        self.welded.get(node.at()) == Some(&true)
    }

    #[inline(always)]
    fn gap(&self, position: Vec3, depth: f64) -> Option<(f64, Vec3)> {
        let Surface { origin, normal, shape, heading, .. } = &self.wall.surface;
        shape.gap(position - (*origin + *heading * self.motion.travel), *normal, depth)
    }

    /// Those of a group that may touch the wall within a step, or be welded to it. Give the lists back to `near`.
    fn near(&mut self, group: usize, nodes: &NodeState, step: f64, with_loads: bool) -> Vec<Vec<Node>> {
        let (mut near, group) = (std::mem::take(&mut self.near), &self.wall.groups[group].1);
        let Surface { origin, normal, ref shape, heading, .. } = self.wall.surface;
        near.resize_with(nodes.team.size, Vec::new);
        let (origin, velocity) = (origin + heading * self.motion.travel, heading * self.motion.speed);
        Approach { shape, origin, normal, velocity, step, with_loads }.screen(group, nodes, &mut near);
        if !self.welded.is_empty() {
            near.iter_mut().for_each(|near| near.retain(|&node| !self.is_welded(node)));
            near[0].extend(group.iter().filter(|&&node| self.is_welded(node)));
        }
        near
    }

    /// Adds the penalty forces. Their friction is viscous below Coulomb's limit.
    pub fn press(&mut self, nodes: &NodeState, clock: &Clock, reference_step: f64, ledger: &mut Ledger) {
        self.pressed.clear();
        let surface = &self.wall.surface;
        for &(node, mass, allowed) in
            self.wall.penalised.iter().filter(|rigid| nodes.driven[rigid.0.at()] && surface.lifetime.includes(clock))
        {
            let Some((gap, normal)) = self.gap(nodes.position(node), 0.1).filter(|gap| gap.0 < allowed) else {
                continue;
            };
            let pressing = PENALTY * mass / reference_step.powi(2) * (allowed - gap);
            let limit = match surface.friction {
                Friction::Coulomb(coefficient) => coefficient * pressing,
                Friction::Weld { slides: true, .. } => 0.0,
                _ => f64::INFINITY,
            };
            let drag = (nodes.translation.velocity(node) - surface.heading * self.motion.speed).across(normal)
                * (PENALTY * mass / reference_step);
            let force = normal * pressing - limited(drag, limit);
            ledger.apply_load(nodes, node, Freedom::Translation, force, self.accounts.work);
            self.pressed.push([force, normal]);
        }
    }

    /// Adds this rank's share of what [`set_speed`](Self::set_speed) needs. The step is not known yet, so the last one
    /// stands in for it; momentum is kept exactly all the same, because the impulses that are booked are the real ones.
    pub fn forecast(&mut self, nodes: &NodeState, step: f64, clock: &Clock, ledger: &Ledger, sums: &mut Vec<i128>) {
        let Surface { normal, lifetime, drive: Drive::Free { .. }, .. } = self.wall.surface else { return };
        let (mut mass, mut momentum, motion, per_step) = (0, 0, &nodes.translation, 1.0 / step);
        for group in (0..self.wall.groups.len()).filter(|_| lifetime.includes(clock)) {
            let (free, near) = (self.wall.groups[group].0.free_part(normal), self.near(group, nodes, step, true));
            for &node in near.iter().flatten().filter(|_| free.norm_squared() > LEAST_MOBILITY) {
                let Some((gap, _)) = self.gap(nodes.position(node), ON_THE_WALL) else { continue };
                let speed =
                    (motion.velocity(node) + motion.acceleration(node) * step).dot(free) + gap.max(0.0) * per_step;
                if (speed < self.motion.speed || self.is_welded(node)) && nodes.owned[node.at()] && nodes.is_free(node)
                {
                    let inertia = motion.inertia[node.at()] / free.norm_squared();
                    (mass, momentum) =
                        (mass + ledger.mass.count(inertia), momentum + ledger.momentum.count(inertia * speed));
                }
            }
            self.near = near;
        }
        sums.extend([mass, momentum, ledger.local(self.accounts.normal_impulse)]);
    }

    /// Gives it the speed that it starts the transient with, or stops it.
    pub fn set_going(&mut self, is_going: bool) {
        self.motion.speed = if is_going { self.wall.surface.initial_speed() } else { 0.0 };
    }

    pub fn set_speed(&mut self, ledger: &Ledger, sums: &mut impl Iterator<Item = i128>) {
        let Drive::Free { mass: own_mass, speed } = self.wall.surface.drive else { return };
        let [mass, momentum, given] = std::array::from_fn(|_| sums.next().unwrap_or(0));
        self.motion.speed =
            (own_mass * speed + ledger.momentum.value(momentum - given)) / (own_mass + ledger.mass.value(mass));
    }

    pub fn apply(&mut self, nodes: &mut NodeState, clock: &Clock, ledger: &mut Ledger) {
        let surface = &self.wall.surface;
        if !surface.lifetime.includes(clock) {
            return;
        }
        if let Drive::Prescribed(schedule) = &surface.drive {
            self.motion.speed = schedule.rate(clock).map_or(0.0, |rate| rate.1);
        }
        let (wall_velocity, per_step) = (surface.heading * self.motion.speed, 1.0 / clock.next_step);
        for &[force, normal] in &self.pressed {
            self.accounts.book(force * clock.span(), normal, wall_velocity, clock, ledger);
        }
        for group in 0..self.wall.groups.len() {
            let near = self.near(group, nodes, clock.next_step, false);
            let (surface, fixed) = (&self.wall.surface, &self.wall.groups[group].0);
            for &node in near.iter().flatten() {
                let Some((gap, normal)) = self.gap(nodes.position(node), ON_THE_WALL) else { continue };
                let velocity = nodes.translation.velocity(node) - wall_velocity;
                let needed = -velocity.dot(normal) - gap.max(0.0) * per_step;
                if (needed <= 0.0 && !self.is_welded(node)) || !nodes.is_free(node) {
                    continue;
                }
                let (free, ends_at) = (fixed.free_part(normal), nodes.position(node) + velocity * clock.next_step);
                let passes_by = !surface.shape.is_flat() && self.gap(ends_at, 0.0).is_some_and(|end| end.0 > 0.0);
                if passes_by || free.norm_squared() <= LEAST_MOBILITY {
                    continue;
                }
                let limit = match surface.friction {
                    Friction::Coulomb(coefficient) => coefficient * needed,
                    Friction::Stick => f64::INFINITY,
                    Friction::Weld { speed, slides } => {
                        self.welded[node.at()] |= -velocity.dot(normal) > speed;
                        if slides || !self.welded[node.at()] { 0.0 } else { f64::INFINITY }
                    }
                };
                let mut change = free * (needed / free.norm_squared());
                if limit > 0.0 {
                    change -= limited(fixed.free_part(velocity).across(free.unit()), limit);
                }
                ledger.kick(nodes, node, Freedom::Translation, change, self.accounts.work);
                if nodes.owned[node.at()] {
                    self.accounts.book(
                        change * nodes.translation.inertia[node.at()],
                        normal,
                        wall_velocity,
                        clock,
                        ledger,
                    );
                }
            }
            self.near = near;
        }
    }

    pub fn advance(&mut self, clock: &Clock) {
        if self.wall.surface.lifetime.includes(clock) {
            self.motion.travel += self.motion.speed * clock.next_step;
        }
    }

    pub fn totals(&self, totals: &Totals) -> WallTotals {
        let given = totals.impulse(self.accounts.normal_impulse);
        let external_work = match self.wall.surface.drive {
            Drive::Free { mass, speed } => given * (speed - 0.5 * given / mass),
            _ => totals.energy(self.accounts.drive),
        };
        let dissipation = external_work - totals.energy(self.accounts.work);
        WallTotals {
            impulse: self.accounts.impulse.map(|account| totals.impulse(account)).into(),
            normal_impulse: given,
            external_work,
            dissipation,
        }
    }

    pub fn save(&self, memory: &mut Memory) {
        let welded = (0..self.welded.len() as u32).map(Node).filter(|&node| self.is_welded(node));
        welded.for_each(|node| memory.push(self.tag, node, Vec::new()));
        self.save_friction(memory);
    }

    pub fn restore(&mut self, motion: WallMotion, memory: &Memory) {
        self.motion = motion;
        self.restore_friction(memory);
        memory.tagged(self.tag).for_each(|(node, _)| self.welded[node.at()] = true);
    }
}

/// A node whose own constraints leave it less of the normal than this is left alone.
const LEAST_MOBILITY: f64 = 1e-6;
/// Rounding may leave a node this far behind a finite plane, as a share of its size.
const ON_THE_WALL: f64 = 1e-6;

fn limited(vector: Vec3, limit: f64) -> Vec3 {
    if vector.norm() > limit { vector.unit() * limit } else { vector }
}

impl Accounts {
    fn book(&self, impulse: Vec3, normal: Vec3, wall_velocity: Vec3, clock: &Clock, ledger: &mut Ledger) {
        let along =
            self.impulse.into_iter().zip(impulse.to_array()).chain([(self.normal_impulse, impulse.dot(normal))]);
        along.for_each(|(account, value)| ledger.book_impulse(account, value, clock));
        ledger.book_work(self.drive, [impulse.dot(wall_velocity); 2], clock);
    }
}
