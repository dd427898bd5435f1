//! The keywords of implicit analysis.

use std::f64::consts::TAU;

use super::controls::{ArcLength, Dynamics, Implicit, Iteration, Matrix, Modes, Phases, Stepping, Update, constant};
use crate::constraint::support::{Supports, held_axes};
use crate::deck::{Block, Card, Deck, Dimension, Id, Keyword, Location, Space};
use crate::math::{Curve, Frame};
use crate::mesh::read::constraint_code;
use crate::mesh::{Catalog, SetKind, distinct};
use crate::state::Lifetime;

pub const GENERAL: Keyword = Keyword {
    names: &["CONTROL_IMPLICIT_GENERAL"],
    cards: &["IMFLAG DT0@T IMFORM=2 NSBS=1 IGS=2 ~CNSTN ~FORM ZERO_V"],
    about: "IMFLAG 1 is implicit throughout, 2 is springback after the end time, 4 and 5 go explicit where a step \
            fails, 6 is explicit with eigenvalues, and a curve switches by time. The tangent is always the consistent \
            one, with geometric stiffness.",
    ..Keyword::HONOURED
};

pub const SOLUTION: Keyword = Keyword {
    names: &["CONTROL_IMPLICIT_SOLUTION", "CONTROL_IMPLICIT_NONLINEAR"],
    cards: &[
        "NSOLVR=12 ILIMIT=11 MAXREF=15 DCTOL=0.001 ECTOL=0.01 RCTOL=1e10 LSTOL=0.9 ABSTOL=1e-10",
        "DNORM=2 DIVERG=1 ISTIF=1 NLPRINT NLNORM=2 ~D3ITCTL ~CPCHK",
        "?DMTOL ?EMTOL ?RMTOL _ ?NTTOL ?NRTOL ?RTTOL ?RRTOL",
        "ARCCTL ARCDIR ARCLEN@L ARCMTH=1 ?ARCDMP=2 ~ARCPSI ~ARCALF ARCTIM@T",
        "~LSMTD=4 ~LSDIR=2 ~IRAD ~SRAD ~AWGT ~SRED",
    ],
    about: "NSOLVR 1 is linear; 2 and 12 are BFGS, 3 Broyden, 4 DFP and 5 Davidon; 6 to 9 follow an arc. ILIMIT 1 is \
            full Newton, and a negative ILIMIT modified Newton. A negative DNORM adds the third card.",
    ..Keyword::HONOURED
};

pub const AUTO: Keyword = Keyword {
    names: &["CONTROL_IMPLICIT_AUTO"],
    cards: &[
        "IAUTO ITEOPT=11 ITEWIN=5 DTMIN@T DTMAX@T DTEXP@T KFAIL=1 KCYCLE",
        "~HCMIN ~HCMAX ~HMMIN ~HMMAX ~HNTMAX ~HNRMAX ~HRTMAX ~HRRMAX",
    ],
    about: "Steps that follow the number of iterations or a curve, and are retried smaller where they fail. They end \
            at each point of a curve for DTMAX, and at each thermal step.",
    ..Keyword::HONOURED
};

pub const DYNAMICS: Keyword = Keyword {
    names: &["CONTROL_IMPLICIT_DYNAMICS"],
    cards: &["IMASS GAMMA=0.5 BETA=0.25 TDYBIR@T TDYDTH=1e28@T TDYBUR=1e28@T IRATE ALPHA"],
    about: "Newmark's rule, with inertia that can follow a curve or fade. Modal superposition is refused.",
    ..Keyword::HONOURED
};

pub const SOLVER: Keyword = Keyword {
    names: &["CONTROL_IMPLICIT_SOLVER", "CONTROL_IMPLICIT_LINEAR"],
    cards: &[
        "~LSOLVR=2 ~LPRINT NEGEV=2 ~ORDER DRCM=4 DRCPRM AUTOSPC=1 AUTOTOL=1e-8",
        "~LCPACK=2 ~MTXDMP ~IPARM1=500 ~RPARM1=1e-9 ~RPARM2=0.001 _ _ ~RPARM5",
        "~EMXDMP ~RDCMEM=0.85 ~ABSMEM",
    ],
    about: "The equations are always solved directly: by faer on one rank, and by MUMPS on several.",
    ..Keyword::HONOURED
};

pub const EIGENVALUE: Keyword = Keyword {
    names: &["CONTROL_IMPLICIT_EIGENVALUE"],
    cards: &[
        "NEIG CENTER@1/T LFLAG LFTEND@1/T RFLAG RHTEND@1/T EIGMTH=2 ~SHFSCL",
        "?ISOLID ?IBEAM ?ISHELL ?ITSHELL MSTRES ~EVDUMP ~MSTRSCL=0.001",
    ],
    about: "Natural modes, in `eigout` and `modes.vtkhdf`. A positive NEIG finds them at time zero, after any preload, \
            and ends the run. A curve gives times and numbers of modes.",
    ..Keyword::HONOURED
};

pub const SEAMLESS: Keyword = Keyword {
    names: &["INTERFACE_SPRINGBACK_SEAMLESS"],
    options: &["THICKNESS", "NOTHICKNESS"],
    cards: &["PSID ~NSHV ~FTYPE _ ~FTENSR ~NTHHSV ~RFLAG ~INTSTRN", "NID TC RC"],
    about: "At the end time the parts leave their tools and loads, and spring back implicitly. Each further card gives \
            a node its constraints from then on.",
    ..Keyword::HONOURED
};

/// More modes than this would not fit in any memory.
const MOST_MODES: f64 = 1e5;

/// While the deck is read.
#[derive(Default)]
pub struct Draft {
    controls: Implicit,
    flag: i64,
    /// The first of these keywords.
    at: Option<Location>,
    /// The first and the third card of the solution.
    linear_at: Option<Location>,
    pub arc_at: Option<Location>,
    springback_steps: u32,
    springback_parts: Option<Vec<u32>>,
    /// DTMIN and DTMAX, where they are constants that the deck gives.
    bounds: [Option<f64>; 2],
    is_fixed: bool,
    rates: i64,
    ignores_stress: bool,
    pub springback_supports: Supports,
}

/// The curve that a negative value names.
fn named_curve(card: &Card, field: &str, ordinate: Dimension, catalog: &Catalog) -> Option<Curve> {
    let id = card.id(field, Space::Curve)?;
    catalog.curves.by_id(card, field, Id(id.0.abs()), [Dimension::TIME, ordinate])
}

/// A positive constant, or a curve of positive values.
fn varying(card: &Card, field: &str, ordinate: Dimension, catalog: &Catalog) -> Option<Curve> {
    let value = card.real(field);
    let curve = if value < 0.0 { named_curve(card, field, ordinate, catalog)? } else { constant(value) };
    let is_positive = curve.points.iter().all(|point| point.1 > 0.0);
    if !is_positive && value < 0.0 {
        card.error(field, "the curve must be positive at all times");
    }
    is_positive.then_some(curve)
}

fn count(card: &Card, field: &str) -> u32 {
    u32::try_from(card.integer(field)).unwrap_or_else(|_| {
        card.error(field, "it is negative or too large");
        1
    })
}

fn magnitude(card: &Card, field: &str) -> u32 {
    card.integer(field).unsigned_abs().min(u32::MAX.into()) as u32
}

impl Draft {
    pub fn read(&mut self, block: &mut Block, catalog: &Catalog) {
        self.at.get_or_insert(block.location());
        match block.name() {
            "CONTROL_IMPLICIT_GENERAL" => self.general(&block.card(0), catalog),
            "CONTROL_IMPLICIT_SOLUTION" | "CONTROL_IMPLICIT_NONLINEAR" => self.solution(block, catalog),
            "CONTROL_IMPLICIT_AUTO" => self.auto(block, catalog),
            "CONTROL_IMPLICIT_DYNAMICS" => self.dynamics(block, catalog),
            "CONTROL_IMPLICIT_EIGENVALUE" => self.eigenvalue(block, catalog),
            "INTERFACE_SPRINGBACK_SEAMLESS" => self.seamless(block, catalog),
            _ => self.solver(block),
        }
    }

    fn general(&mut self, card: &Card, catalog: &Catalog) {
        self.flag = card.integer("IMFLAG");
        self.controls.phases = match self.flag {
            0 | 2 | 6 => Phases::Never,
            1 => Phases::Always,
            4 | 5 => Phases::WhereConverging { to_the_end: self.flag == 5 },
            ..0 => named_curve(card, "IMFLAG", Dimension::NONE, catalog).map_or(Phases::Never, Phases::Curve),
            _ => {
                card.error("IMFLAG", "it must be 0, 1, 2, 4, 5, 6 or a curve");
                Phases::Never
            }
        };
        (self.controls.first_step, self.springback_steps) = (card.real("DT0").abs(), count(card, "NSBS"));
        self.ignores_stress = card.integer("IGS") != 1;
        if card.integer("IMFORM") == 1 && self.flag != 1 {
            card.substitute("IMFORM", "the shells keep their formulation, in place of a switch to full integration");
        }
        if card.flag("ZERO_V") && self.flag != 2 {
            card.substitute("ZERO_V", "implicit dynamics takes over the velocities, in place of starting at rest");
        }
    }

    fn solution(&mut self, block: &mut Block, catalog: &Catalog) {
        let (card, second) = (block.card(0), block.card(1));
        if second.integer("DNORM") < 0 {
            block.card(2);
        }
        let (arc, method) = (block.card(3), card.integer("NSOLVR"));
        block.card(4);
        let update = match method {
            _ if card.integer("ILIMIT") < 0 => Update::None,
            3 | 7 => Update::Broyden,
            4 | 8 => Update::Dfp,
            5 | 9 => Update::Davidon,
            _ => Update::Bfgs,
        };
        match method {
            -1 => card.substitute("NSOLVR", "each step is iterated to equilibrium (12), in place of one solution (-1)"),
            -2 | 1..=9 | 12 => {}
            _ => card.error("NSOLVR", "it must be -1, 1 to 9, or 12"),
        }
        let tolerance = |field| varying(&card, field, Dimension::NONE, catalog).unwrap_or(constant(1.0));
        let norm = second.real("NLNORM");
        self.linear_at = (method == 1).then(|| card.location());
        self.controls.iteration = Iteration {
            is_linear: method == 1,
            update,
            per_matrix: magnitude(&card, "ILIMIT"),
            most_reformations: magnitude(&card, "MAXREF"),
            is_forced: card.integer("MAXREF") < 0,
            tolerances: ["DCTOL", "ECTOL", "RCTOL"].map(tolerance),
            line_search: card.real("LSTOL").abs(),
            absolute: card.real("ABSTOL"),
            is_against_step: magnitude(&second, "DNORM") == 1,
            lever: (norm != 2.0).then_some((-norm).max(0.0)),
            reforms_on_divergence: second.integer("DIVERG") != 2,
            steps_per_matrix: count(&second, "ISTIF").into(),
            is_verbose: second.flag("NLPRINT"),
        };
        let (kind, direction, length) = (arc.integer("ARCMTH"), arc.integer("ARCDIR").max(1), arc.real("ARCLEN"));
        if direction > 3 {
            arc.error("ARCDIR", "it must be 1, 2 or 3");
        }
        let control = arc.id("ARCCTL", Space::Node).map(|id| (id, direction.min(3) as usize - 1));
        self.arc_at = Some(arc.location());
        let from = Some(arc.real("ARCTIM")).filter(|_| kind == 3).unwrap_or(0.0);
        let follows_arc = (6..=9).contains(&method) || (method == 12 && kind == 3);
        let length = (length > 0.0).then_some(length);
        self.controls.arc = follows_arc.then_some(ArcLength { control, length, is_normal: kind == 2, from });
    }

    fn auto(&mut self, block: &mut Block, catalog: &Catalog) {
        let card = block.card(0);
        let (kind, [best, width]) = (card.integer("IAUTO"), ["ITEOPT", "ITEWIN"].map(|field| count(&card, field)));
        if kind == 3 {
            block.card(1);
            card.substitute("IAUTO", "steps follow the iterations (1), in place of the residual at mid-step (3)");
        } else if kind > 3 {
            card.error("IAUTO", "it must be 0 to 3, or a curve");
        }
        let [least, most] = card.reals(["DTMIN", "DTMAX"]);
        if least < 0.0 {
            card.substitute("DTMIN", "steps end at the points of a curve for DTMAX, in place of those of the loads");
        }
        if most > 0.0 && least.abs() > most {
            card.error("DTMIN", "it is above DTMAX");
        }
        (self.is_fixed, self.bounds) = (kind == 0, [least.abs(), most].map(|own| (own > 0.0).then_some(own)));
        let step_curve = |field| varying(&card, field, Dimension::TIME, catalog);
        self.controls.stepping = Some(Stepping {
            window: [best.saturating_sub(width), best.saturating_add(width)],
            least: least.abs(),
            most: step_curve("DTMAX").unwrap_or(constant(0.0)),
            prescribed: (kind < 0).then(|| step_curve("IAUTO")).flatten(),
            spell: (step_curve("DTEXP"), count(&card, "KCYCLE").into()),
            patience: count(&card, "KFAIL"),
        });
    }

    fn dynamics(&mut self, block: &mut Block, catalog: &Catalog) {
        let card = block.card(0);
        let ([gamma, beta], [birth, death, burial]) =
            (["GAMMA", "BETA"].map(|field| card.positive(field)), card.reals(["TDYBIR", "TDYDTH", "TDYBUR"]));
        let share = match card.integer("IMASS") {
            0 => None,
            1 => {
                let before = (birth > 0.0).then_some((birth * (1.0 - 1e-9), 0.0));
                let death = death.min(burial).max(birth);
                let points = [(birth, 1.0), (death, 1.0), (burial.max(death * (1.0 + 1e-9)), 0.0)];
                Some(Curve { points: before.into_iter().chain(points).collect() })
            }
            ..0 => named_curve(&card, "IMASS", Dimension::NONE, catalog),
            _ => {
                card.unsupported("IMASS", "dynamics by modal superposition");
                None
            }
        };
        if share.is_some() && (gamma < 0.5 || beta < 0.5 * gamma) {
            card.warn("BETA", "Newmark's rule is stable at any step only if GAMMA >= 1/2 and BETA >= GAMMA/2");
        }
        if card.flag("ALPHA") && share.is_some() {
            card.substitute("ALPHA", "Newmark's rule with GAMMA and BETA runs, in place of Bathe's or that of HHT");
        }
        if card.real("ALPHA") <= -1.0 {
            block.skip_rest();
        }
        self.rates = card.integer("IRATE");
        self.controls.dynamics = share.map(|share| Dynamics { gamma, beta, share });
    }

    fn solver(&mut self, block: &mut Block) {
        let card = block.card(0);
        let (method, given) = (card.integer("DRCM"), card.real("DRCPRM"));
        // The old method's parameter is usually 100.
        let drilling = if given == 0.0 { 1.0 } else { card.positive("DRCPRM") / if method == 1 { 100.0 } else { 1.0 } };
        self.controls.matrix = Matrix {
            drilling: if method == 3 { 0.0 } else { drilling },
            slack: Some(card.positive("AUTOTOL")).filter(|_| card.integer("AUTOSPC") != 2),
            fails_if_indefinite: card.integer("NEGEV") == 1,
        };
        (1..3).for_each(|layout| drop(block.card(layout)));
    }

    fn eigenvalue(&mut self, block: &mut Block, catalog: &Catalog) {
        let (card, second) = (block.required(0), block.card(1));
        let wanted = card.integer("NEIG");
        let points = match wanted {
            ..0 => named_curve(&card, "NEIG", Dimension::NONE, catalog).map(|curve| curve.points).unwrap_or_default(),
            _ => vec![(0.0, wanted as f64)],
        };
        if points.iter().any(|point| !(0.0..=MOST_MODES).contains(&point.1)) {
            card.error("NEIG", format!("the number of modes must lie between 0 and {MOST_MODES}"));
        }
        let eigenvalue = |field| (TAU * card.real(field)).powi(2).copysign(card.real(field));
        let range = [("LFLAG", "LFTEND"), ("RFLAG", "RHTEND")]
            .map(|(flag, field)| Some(eigenvalue(field)).filter(|_| card.flag(flag)));
        if matches!(range, [Some(low), Some(high)] if low > high) {
            card.error("LFTEND", "it is above RHTEND");
        }
        match card.integer("EIGMTH") {
            1 | 2 => {}
            101..=103 => card.note("EIGMTH", "the modes are found by block Lanczos"),
            _ => card.unsupported("EIGMTH", "unit masses, dynamic terms and sectoral symmetry"),
        }
        if second.flag("MSTRES") {
            second.warn("MSTRES", "the modes' stresses are not written");
        }
        block.skip_rest();
        let requests = Vec::from_iter(points.iter().map(|own| (own.0, own.1.round() as usize)).filter(|own| own.1 > 0));
        let modes = Modes { requests, is_intermittent: wanted < 0, centre: eigenvalue("CENTER"), range };
        self.controls.modes = Some(modes).filter(|own| !own.requests.is_empty());
    }

    fn seamless(&mut self, block: &mut Block, catalog: &Catalog) {
        let card = block.required(0);
        self.springback_parts = Some(distinct(catalog.set(&card, "PSID", SetKind::Part).iter().copied()));
        if block.peek_line().is_some_and(|line| line.to_ascii_uppercase().contains("OPTCARD")) {
            block.text();
        }
        while let Some(row) = block.row(1) {
            let held = ["TC", "RC"].map(|field| held_axes(constraint_code(&row, field)));
            self.springback_supports.hold(catalog.node(&row, "NID").as_slice(), Frame::GLOBAL, held, Lifetime::ALWAYS);
        }
    }

    /// Whether the transient has no explicit cycle.
    pub fn is_alone(&self) -> bool {
        self.flag == 1
    }

    /// Whether the run ends with its natural modes at time zero.
    pub fn is_modal(&self) -> bool {
        self.is_alone() && self.controls.modes.as_ref().is_some_and(|modes| !modes.is_intermittent)
    }

    pub fn location(&self, deck: &Deck) -> Location {
        self.at.unwrap_or(deck.whole())
    }

    /// Fills in the defaults that depend on the rest of the deck. `None` if nothing is implicit.
    pub fn finish(&self, deck: &Deck, around: Surroundings) -> Option<Implicit> {
        let (mut controls, at) = (self.controls.clone(), self.location(deck));
        if self.flag == 2 || (self.flag == 0 && self.springback_parts.is_some()) {
            let (steps, parts) = (self.springback_steps.max(1), self.springback_parts.clone());
            (controls.phases, controls.arc, controls.dynamics) = (Phases::Springback { steps, parts }, None, None);
        } else if self.springback_parts.is_some() {
            deck.unsupported(at, "*INTERFACE_SPRINGBACK_SEAMLESS with an IMFLAG other than 0 and 2");
        }
        if matches!(self.flag, 0 | 2) && controls.modes.take().is_some() {
            deck.warn(at, "no natural modes are found with IMFLAG 0 or 2");
        }
        let has_steps = around.preload_time.is_some() || !matches!(controls.phases, Phases::Never);
        if !has_steps && controls.modes.is_none() {
            self.at.inspect(|&at| deck.note(at, "with IMFLAG 0 the implicit controls have no effect"));
            return None;
        }
        if controls.first_step == 0.0 {
            let is_springback = matches!(controls.phases, Phases::Springback { .. });
            let whole = around.preload_time.unwrap_or(around.end_time * if is_springback { 0.01 } else { 1.0 });
            controls.first_step = self.bounds[0].or(self.bounds[1]).unwrap_or(if whole > 0.0 { whole } else { 1.0 });
            if has_steps && !is_springback && !self.is_modal() {
                deck.warn(at, format!("DT0 is not given, so the first implicit step is {:e}", controls.first_step));
            }
        }
        if matches!(controls.phases, Phases::Springback { .. }) {
            // The last explicit cycle must not pass the springback's end.
            controls.first_step = controls.first_step.max(10.0 * around.explicit_step);
            let (most, spell) = (constant(controls.first_step), (None, 0));
            controls.stepping.get_or_insert(Stepping {
                window: [6, 16],
                least: 0.0,
                most,
                prescribed: None,
                spell,
                patience: 1,
            });
        }
        let first = controls.first_step;
        if let Some(stepping) = &mut controls.stepping {
            stepping.least = self.bounds[0].unwrap_or(first / 1000.0);
            if stepping.most.first().1 == 0.0 {
                stepping.most = constant((10.0 * first).max(stepping.least));
            }
            if self.is_fixed {
                (stepping.least, stepping.most, stepping.patience) = (first, constant(first), 1);
            }
        }
        controls.has_rate_effects = self.rates < 0 || (self.rates == 0 && controls.dynamics.is_some());
        if self.rates == 2 && !self.is_alone() {
            deck.substitute(at, "IRATE: explicit cycles keep their rate effects (1), in place of losing them (2)");
        }
        let is_prestressed = around.is_prestressed || controls.modes.as_ref().is_some_and(|own| own.is_intermittent);
        if self.ignores_stress && is_prestressed && controls.modes.is_some() {
            deck.substitute(at, "IGS: the modes feel the stresses (1), in place of ignoring them (2)");
        }
        if let Some(at) = self.linear_at.filter(|_| !self.is_modal() && (around.has_contact || !self.is_alone())) {
            let message = "NSOLVR: with contact, walls or explicit cycles the steps are nonlinear, in place of linear";
            deck.substitute(at, message);
            controls.iteration.is_linear = false;
        }
        if controls.arc.is_some() && (controls.dynamics.is_some() || !self.is_alone() || around.has_heat) {
            deck.unsupported(at, "arc length with dynamics, with heat or with explicit cycles");
        }
        Some(controls)
    }
}

/// What the rest of the deck says.
#[derive(Clone, Copy)]
pub struct Surroundings {
    pub end_time: f64,
    pub explicit_step: f64,
    /// The length of an implicit preload.
    pub preload_time: Option<f64>,
    pub is_prestressed: bool,
    pub has_contact: bool,
    pub has_heat: bool,
}
