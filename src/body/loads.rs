//! Loads, prescribed motion and initial velocities of rigid bodies. All act at the centre of mass.

use serde::{Deserialize, Serialize};

use super::GROUND;
use super::dynamics::BodyState;
use super::link::{Equation, Link, Rule};
use super::read::Draft;
use crate::constraint::motion::{Path, Schedule, path};
use crate::deck::{Block, Dimension, Id, Keyword};
use crate::math::{Frame, Vec3};
use crate::mesh::geometry::vector;
use crate::mesh::{Catalog, LoadCurve};
use crate::state::{Clock, Freedom, Increment};

/// A prescribed motion.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Drive {
    pub id: Id,
    pub body: usize,
    freedom: Freedom,
    direction: Vec3,
    /// The other two directions are held.
    locked: bool,
    /// The direction turns with the body.
    local: bool,
    schedule: Schedule,
}

impl Drive {
    /// Whether it would hold the body still in a preload, where the `other` moves it.
    pub fn gives_way_to(&self, other: &Self) -> bool {
        let clashes = self.locked || other.locked || self.direction.dot(other.direction).abs() > 1e-6;
        let moves = !self.schedule.moves_in_preload() && other.schedule.moves_in_preload();
        (self.body, self.freedom) == (other.body, other.freedom) && moves && clashes
    }

    /// What it holds from the start until `end`.
    pub fn lasting_rules(&self, end: f64) -> impl Iterator<Item = Rule> {
        let held = Frame::around(self.direction).axes().into_iter().take(if self.locked { 3 } else { 1 });
        held.filter(move |_| self.schedule.lasts_until(end)).map(|axis| self.rule(axis))
    }

    fn rule(&self, axis: Vec3) -> Rule {
        if self.freedom == Freedom::Translation { Rule::slide(axis) } else { Rule::turn(axis) }
    }

    fn heading(&self, states: &[BodyState]) -> Vec3 {
        if self.local { states[self.body].pose.frame.to_global(self.direction) } else { self.direction }
    }

    pub fn add_equations(&self, index: usize, states: &[BodyState], clock: &Clock, equations: &mut Vec<Equation>) {
        let Some((kept, added)) = self.schedule.rate(clock) else { return };
        let target = kept * states[self.body].before[self.freedom as usize].dot(self.heading(states)) + added;
        self.aim(index, states, target, equations);
    }

    /// The same for an implicit step from these states. The targets are then increments.
    pub fn add_travel(&self, index: usize, states: &[BodyState], increment: &Increment, equations: &mut Vec<Equation>) {
        let rate = increment.rate.at(increment.sites.body(self.body, self.freedom)).dot(self.heading(states));
        self.schedule.travel(increment, Some(rate)).inspect(|&target| self.aim(index, states, target, equations));
    }

    fn aim(&self, index: usize, states: &[BodyState], target: f64, equations: &mut Vec<Equation>) {
        let axes = Frame::around(self.heading(states)).axes().into_iter().zip([target, 0.0, 0.0]);
        equations.extend(axes.take(if self.locked { 3 } else { 1 }).map(|(axis, target)| {
            let link = Link { bodies: [GROUND, self.body], rule: self.rule(axis), joint: None };
            Equation { target, drive: Some(index), ..Equation::of(link, states) }
        }));
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct BodyForce {
    pub body: usize,
    pub freedom: Freedom,
    /// Times the scale factor.
    direction: Vec3,
    /// The body that the direction turns with.
    follows: Option<usize>,
    curve: LoadCurve,
}

impl BodyForce {
    pub fn value(&self, states: &[BodyState], clock: &Clock) -> Vec3 {
        let direction = self.follows.map_or(self.direction, |body| states[body].pose.frame.to_global(self.direction));
        direction * crate::load::strength(&self.curve, 0.0, clock)
    }
}

pub const BOUNDARY_PRESCRIBED_MOTION_RIGID: Keyword = Keyword {
    names: &["BOUNDARY_PRESCRIBED_MOTION_RIGID"],
    options: &["LOCAL", "ID"],
    cards: &["PID DOF VAD LCID SF=1 VID DEATH=1e28@T BIRTH@T", "OFFSET1@L OFFSET2@L !LRB !NODE1 !NODE2"],
    about: "Velocity, acceleration or displacement of a rigid body, for DOF 1 to 8. With LOCAL the directions are those \
            of the body's output axes, and turn with it.",
    ..Keyword::HONOURED
};

pub const LOAD_RIGID_BODY: Keyword = Keyword {
    names: &["LOAD_RIGID_BODY"],
    cards: &["PID DOF LCID SF=1 CID M1 M2 M3"],
    about: "A force or moment on a rigid body. DOF 4 and 8 follow the normal of three nodes of one rigid body.",
    ..Keyword::HONOURED
};

pub const INITIAL_VELOCITY_RIGID_BODY: Keyword = Keyword {
    names: &["INITIAL_VELOCITY_RIGID_BODY"],
    cards: &["PID VX@V VY@V VZ@V VXR@1/T VYR@1/T VZR@1/T ICID"],
    about: "The velocity of a rigid body's centre, and its spin. It prevails over those of the nodes.",
    ..Keyword::HONOURED
};

impl Draft {
    pub fn drives(&mut self, block: &mut Block, catalog: &Catalog) {
        let mut id = block.heading().unwrap_or_default().0;
        while let Some(card) = block.row(0) {
            let (body, path, local) = (self.body(&card, "PID"), path(&card, block, catalog), block.has("LOCAL"));
            let schedule = Schedule::read(&card, catalog, path);
            match (body, path, schedule) {
                (Some(body), Some(Path::Along { freedom, mut direction, locked }), Some(schedule)) => {
                    if local {
                        direction = self.mechanism.bodies[body].output_axes.to_global(direction);
                    }
                    self.mechanism.drives.push(Drive { id, body, freedom, direction, locked, local, schedule });
                }
                (_, Some(Path::Around { .. }), _) => {
                    card.unsupported("DOF", "rotation of a rigid body about an offset axis")
                }
                _ => {}
            }
            if block.heading_follows() {
                id = block.heading().unwrap_or_default().0;
            }
        }
    }

    pub fn loads(&mut self, block: &mut Block, catalog: &Catalog) {
        while let Some(card) = block.row(0) {
            let (body, scale, dof) = (self.body(&card, "PID"), card.real("SF"), card.integer("DOF"));
            let (freedom, dimension) = if dof <= 4 {
                (Freedom::Translation, Dimension::FORCE)
            } else {
                (Freedom::Rotation, Dimension::MOMENT)
            };
            if card.integer("LCID") < 0 {
                card.unsupported("LCID", "a load that depends on the displacement");
                continue;
            }
            let curve = catalog.curves.load(&card, "LCID", dimension, [0.0, f64::INFINITY]);
            let Some(direction) = crate::load::nodal::direction(&card, catalog) else { continue };
            let (direction, plane) = direction.at_start(&catalog.mesh);
            let follows = plane.and_then(|nodes| self.body_of(nodes[0]));
            if plane.is_some_and(|nodes| nodes.iter().any(|&node| follows.is_none() || self.body_of(node) != follows)) {
                card.unsupported("M1", "a follower load whose three nodes are not in one rigid body");
            }
            let load = |(body, curve)| BodyForce { body, freedom, direction: direction * scale, follows, curve };
            self.mechanism.loads.extend(body.zip(curve).map(load));
        }
    }

    pub fn initial_velocities(&mut self, block: &mut Block, catalog: &Catalog) {
        while let Some(card) = block.row(0) {
            let frame = catalog.frame(&card, "ICID");
            let motion =
                [["VX", "VY", "VZ"], ["VXR", "VYR", "VZR"]].map(|fields| frame.to_global(vector(&card, fields)));
            if let Some(body) = self.body(&card, "PID") {
                self.given_motion[body] = Some(motion);
            }
        }
    }
}
