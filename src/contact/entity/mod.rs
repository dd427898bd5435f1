//! Contact entities: analytic surfaces that rigid bodies carry, and that keep nodes out by a penalty.
//!
//! Every rank has every body, so each deals with its own nodes alone. The reactions join the bodies' sums in the
//! cycle's reduction.

mod implicit;
mod points;
pub mod read;
mod shape;

use serde::{Deserialize, Serialize};

pub use implicit::Traces;
use serde_tuple::{Deserialize_tuple, Serialize_tuple};

pub use points::Structure;

use self::shape::Shape;
use super::touch::STIFFNESS_LIMIT;
use crate::body::ActiveMechanism;
use crate::deck::Id;
use crate::math::{Curve, Frame, Vec3};
use crate::mesh::{Node, Plan, Shares, Split};
use crate::state::{Account, Clock, Freedom, Grip, Ledger, Lifetime, Memory, NodeState, Totals};

/// The base of the entities' tags in a dump.
const ENTITIES: u32 = 24;
/// The largest `c Δt / m` of a damper.
const DAMPING_LIMIT: f64 = 0.25;

#[derive(Clone, Serialize, Deserialize)]
enum Damping {
    /// As a share of critical damping.
    Ratio(f64),
    /// The force against the speed of approach. It is odd unless it has negative speeds.
    Curve(Curve),
}

#[derive(Clone, Serialize, Deserialize)]
struct Surface {
    body: usize,
    /// These two are as at the start, and the origin counts from the body's centre. A mirror makes the axes
    /// left-handed.
    origin: Vec3,
    axes: Frame,
    shape: Shape,
    /// 1 if the nodes are kept outside, and -1 if inside.
    side: f64,
    lifetime: Lifetime,
    /// The force against the penetration, in place of the points' stiffness.
    spring: Option<Curve>,
    /// The share of the stiffest stable penalty that the points may have.
    share: f64,
    damping: Damping,
    /// Against time. From 1 on, nothing slides.
    friction: Curve,
}

/// A node, or an integration point of a face.
#[derive(Clone, Copy, Serialize_tuple, Deserialize_tuple)]
struct Point {
    /// Its place in the whole entity.
    key: u32,
    nodes: [Node; 4],
    weights: [f64; 4],
    /// The face's element, in the whole mesh.
    element: Option<u32>,
    /// Half a shell's thickness.
    offset: f64,
    /// Infinite for the stiffest that is stable.
    stiffness: f64,
    /// What its stiffness may count on.
    mass: f64,
}

impl Point {
    fn shares(&self) -> impl Iterator<Item = (Node, f64)> + use<> {
        self.nodes.into_iter().zip(self.weights).take(if self.element.is_some() { 4 } else { 1 })
    }

    #[inline]
    fn mean(&self, at: impl Fn(Node) -> Vec3) -> Vec3 {
        self.shares().fold(Vec3::zero(), |sum, (node, weight)| at(node).mul_add(weight, sum))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Entity {
    pub id: Id,
    surface: Surface,
    /// In order of key.
    points: Vec<Point>,
}

impl Entity {
    /// That of an entity's records in a dump.
    pub fn tag(index: usize) -> u32 {
        Memory::tag(ENTITIES, index)
    }

    /// Whether the memory of an entity from before a restart fits it.
    pub fn is_like(&self, old: &Self, origin: impl Fn(Node) -> Option<Node>) -> bool {
        let nodes = self.points.iter().map(|point| point.nodes.map(&origin));
        self.id == old.id && nodes.eq(old.points.iter().map(|point| point.nodes.map(Some)))
    }

    pub fn lifetime(&mut self) -> &mut Lifetime {
        &mut self.surface.lifetime
    }
}

impl Split for Entity {
    fn split(&self, plan: &mut Plan) -> Shares<Self> {
        let mut shares = vec![Self { id: self.id, surface: self.surface.clone(), points: Vec::new() }; plan.ranks()];
        for point in &self.points {
            let rank = plan.owner(point.nodes[0]).0;
            shares[rank].points.push(Point { nodes: point.nodes.map(|node| plan.hold(rank, node)), ..*point });
        }
        shares.into_iter().enumerate().collect()
    }
}

/// Goes on along the curve's last piece.
fn extended(curve: &Curve, x: f64) -> f64 {
    match curve.points[..] {
        [.., (x0, y0), (x1, y1)] if x > x1 && x1 > x0 => y1 + (y1 - y0) * (x - x1) / (x1 - x0),
        _ => curve.held(x),
    }
}

impl Surface {
    /// For a place in the entity's own axes: how deep it is, and the direction in which it is pushed.
    #[inline]
    fn penetration(&self, place: Vec3, offset: f64) -> Option<(f64, Vec3)> {
        if self.side > 0.0 && place.norm_squared() > (self.shape.reach() + offset).powi(2) {
            return None;
        }
        let (gap, normal) = self.shape.gap(place)?;
        (self.side * gap < offset).then(|| (offset - self.side * gap, normal * self.side))
    }

    /// The largest `k Δt² / m`. A damper uses up part of what is stable, and the spring makes room for it.
    fn stiffness_limit(&self) -> f64 {
        let Damping::Ratio(ratio) = self.damping else { return STIFFNESS_LIMIT };
        let room = STIFFNESS_LIMIT + 2.0 * DAMPING_LIMIT;
        STIFFNESS_LIMIT.min((room / ((4.0 * ratio * ratio + room).sqrt() + 2.0 * ratio)).powi(2))
    }

    fn pressing(&self, depth: f64, approach: f64, stiffness: f64, mass: f64) -> f64 {
        let spring = self.spring.as_ref().map_or(stiffness * depth, |curve| extended(curve, depth));
        let damper = match &self.damping {
            Damping::Ratio(ratio) => 2.0 * ratio * (stiffness * mass).sqrt() * approach,
            Damping::Curve(curve) if curve.first().0 < 0.0 => extended(curve, approach),
            Damping::Curve(curve) => extended(curve, approach.abs()) * approach.signum(),
        };
        (spring + damper).max(0.0)
    }
}

/// What a point remembers while it is inside.
#[derive(Clone, Copy)]
struct Trace {
    /// The penetration that was there at the entity's birth, and causes no force.
    forgiven: f64,
    /// In the entity's own axes.
    friction: Vec3,
}

/// An entity in a running analysis.
pub struct ActiveEntity {
    pub entity: Entity,
    traces: Vec<Option<Trace>>,
    /// This cycle's forces and moments on the body, about its centre.
    reactions: Vec<[Vec3; 2]>,
    /// In an implicit step: the points that are inside, each with its arm from the body's centre.
    grips: Vec<(usize, Vec3, Grip)>,
    work: Account,
    impulses: [Account; 6],
    tag: u32,
}

impl ActiveEntity {
    pub fn new(entity: Entity, index: usize, ledger: &mut Ledger) -> Self {
        Self {
            traces: vec![None; entity.points.len()],
            reactions: Vec::with_capacity(entity.points.len()),
            grips: Vec::new(),
            work: ledger.open_store(format!("entity {index} work")),
            impulses: std::array::from_fn(|at| ledger.open(format!("entity {index} impulse {at}"))),
            tag: Entity::tag(index),
            entity,
        }
    }

    /// Adds the forces on the nodes. Friction is a spring that slips at Coulomb's limit.
    pub fn press(
        &mut self,
        nodes: &NodeState,
        mechanism: &ActiveMechanism,
        clock: &Clock,
        reference_step: f64,
        ledger: &mut Ledger,
    ) {
        let Entity { surface, points, .. } = &self.entity;
        self.reactions.clear();
        self.grips.clear();
        if !surface.lifetime.includes(clock) {
            return;
        }
        let body = &mechanism.state.bodies[surface.body];
        let (centre, [_, [velocity, spin]]) = (body.pose.centre, body.motions());
        let [x, y, z] = surface.axes.axes().map(|axis| body.pose.frame.to_global(axis));
        let (axes, origin) = (Frame { x, y, z }, centre + body.pose.frame.to_global(surface.origin));
        let (is_fresh, coefficient) =
            (clock.just_passed(surface.lifetime.birth), surface.friction.held(clock.transient_time()));
        let stiffest = surface.share * surface.stiffness_limit() / reference_step.powi(2);
        for (index, (point, trace)) in points.iter().zip(&mut self.traces).enumerate() {
            let (position, earlier) = (point.mean(|node| nodes.position(node)), trace.take());
            let found = surface.penetration(axes.to_local(position - origin), point.offset);
            let Some((depth, normal)) = found.filter(|_| !nodes.orphaned[point.nodes[0].at()]) else { continue };
            let forgiven = if is_fresh { depth } else { earlier.map_or(0.0, |trace| trace.forgiven.min(depth)) };
            let (arm, stiffness) = (position - centre, point.stiffness.min(stiffest * point.mass));
            let motion =
                axes.to_local(point.mean(|node| nodes.translation.velocity(node)) - velocity - spin.cross(arm));
            let pressing = if depth > forgiven {
                surface.pressing(depth - forgiven, -motion.dot(normal), stiffness, point.mass)
            } else {
                0.0
            };

            let limit = if coefficient >= 1.0 && pressing > 0.0 { f64::INFINITY } else { coefficient * pressing };
            let held = earlier.map_or(Vec3::zero(), |trace| trace.friction) - motion * (stiffness * clock.last_step);
            let held = held.across(normal);
            let friction = if held.norm() > limit { held * (limit / held.norm()) } else { held };
            *trace = Some(Trace { forgiven, friction });
            if clock.is_implicit {
                let along = if depth > forgiven { pressing / (depth - forgiven) } else { stiffness };
                let springs = [along, stiffness * f64::from(coefficient > 0.0)];
                self.grips.push((index, arm, Grip::new(axes.to_global(normal), springs, [friction, held])));
            }

            let force = axes.to_global(normal * pressing + friction);
            for (node, weight) in point.shares() {
                ledger.apply_load(nodes, node, Freedom::Translation, force * weight, self.work);
            }
            self.reactions.push([-force, force.cross(arm)]);
        }
    }

    /// Adds this rank's reactions to what [`ActiveMechanism::gather`] has appended.
    pub fn gather(&self, ledger: &Ledger, sums: &mut [i128]) {
        for &reaction in &self.reactions {
            ActiveMechanism::add_load(sums, self.entity.surface.body, reaction, ledger);
        }
    }

    /// Books what the reactions have done to the body, once it has its new velocity.
    pub fn settle(&self, mechanism: &ActiveMechanism, clock: &Clock, ledger: &mut Ledger) {
        let motions = mechanism.state.bodies[self.entity.surface.body].motions();
        for reaction in &self.reactions {
            let [linear, angular] = reaction.map(|load| load * clock.span());
            ledger.book_work(
                self.work,
                motions.map(|[velocity, spin]| linear.dot(velocity) + angular.dot(spin)),
                clock,
            );
            let values = linear.to_array().into_iter().chain(angular.to_array());
            values.zip(self.impulses).for_each(|(value, account)| ledger.book_impulse(account, value, clock));
        }
    }

    /// `deleted` are elements of the whole mesh, in ascending order.
    pub fn erode(&mut self, deleted: &[u32]) {
        let lasts = |point: &Point| point.element.is_none_or(|element| deleted.binary_search(&element).is_err());
        let mut points = self.entity.points.iter();
        self.traces.retain(|_| points.next().is_some_and(lasts));
        self.entity.points.retain(lasts);
    }

    /// Stored in its springs, or lost to friction and damping.
    pub fn energy(&self, totals: &Totals) -> f64 {
        0.0 - totals.energy(self.work)
    }

    /// The integrals over time of the force on the body and of the moment about its centre.
    pub fn impulses(&self, totals: &Totals) -> [f64; 6] {
        self.impulses.map(|account| totals.impulse(account))
    }

    pub fn body(&self) -> usize {
        self.entity.surface.body
    }

    pub fn save(&self, memory: &mut Memory) {
        for (point, trace) in self.entity.points.iter().zip(&self.traces) {
            if let Some(Trace { forgiven, friction }) = *trace {
                let values = vec![point.key.into(), forgiven, friction.x, friction.y, friction.z];
                memory.push(self.tag, point.nodes[0], values);
            }
        }
    }

    pub fn restore(&mut self, memory: &Memory) {
        for (_, values) in memory.tagged(self.tag) {
            if let &[key, forgiven, x, y, z] = values
                && let Ok(at) = self.entity.points.binary_search_by_key(&(key as u32), |point| point.key)
            {
                self.traces[at] = Some(Trace { forgiven, friction: Vec3::new(x, y, z) });
            }
        }
    }
}
