//! When the analysis ends, and how it steps.

use serde::{Deserialize, Serialize};

use crate::deck::{Block, Dimension, Keyword, Space};
use crate::element::Measure;
use crate::element::options::{Options, ShellLength};
use crate::implicit::controls::Implicit;
use crate::math::Curve;
use crate::mesh::Family;
use crate::mesh::curves::Curves;
use crate::thermal::controls::Solution;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Controls {
    pub solution: Solution,
    pub end_time: f64,
    pub end_cycle: Option<u64>,
    /// The run ends when the step falls to this share of the first.
    pub least_step_share: f64,
    /// The run ends when the energy error passes this share.
    pub energy_limit: Option<f64>,
    pub first_step: Option<f64>,
    pub step_scale: f64,
    /// The largest step against time.
    pub step_limit: Option<Curve>,
    /// The largest step that joints, and contact between rigid bodies, allow.
    pub body_step: f64,
    /// The share of the elements' step that constraint ties leave.
    pub tie_share: f64,
    pub mass_scaling: Option<MassScaling>,
    /// The run ends when the added mass passes this share of the model's.
    pub added_mass_limit: f64,
    /// The families whose elements are deleted where they would end the run.
    pub eroding: Vec<Family>,
    pub cpu_limit: Option<CpuLimit>,
    /// What comes before the transient, if anything does.
    pub preload: Option<crate::preload::Phase>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub implicit: Option<Implicit>,
}

impl Controls {
    /// The end time, or that of a springback after it.
    pub fn last_time(&self) -> f64 {
        self.end_time + self.implicit.as_ref().map_or(0.0, Implicit::springback_time)
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct CpuLimit {
    pub seconds: f64,
    /// The time of earlier runs counts too.
    pub spans_restarts: bool,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct MassScaling {
    /// The stable step that elements are brought to, before the scale factor.
    pub step: f64,
    /// Elements with a longer one lose mass.
    pub both_ways: bool,
    pub first_only: bool,
    /// The share of the mass added at the start that body loads act on.
    pub weighed_share: f64,
}

impl MassScaling {
    /// For a deck in which only the welds' materials ask for mass.
    pub const OF_WELDS: Self = Self { step: 0.0, both_ways: false, first_only: true, weighed_share: 0.0 };

    /// The factor on an element's mass at the start. Rigid and massless elements keep theirs.
    pub fn factor(&self, measure: &Measure, rigid: bool) -> f64 {
        let factor = (self.step.max(measure.scaled_step) / measure.stable_step).powi(2);
        if rigid || measure.mass == 0.0 || !factor.is_normal() || (factor < 1.0 && !self.both_ways) {
            1.0
        } else {
            factor
        }
    }
}

impl Default for Controls {
    fn default() -> Self {
        Self {
            solution: Solution::Structure,
            end_time: 0.0,
            end_cycle: None,
            least_step_share: 0.0,
            energy_limit: None,
            first_step: None,
            step_scale: 0.9,
            tie_share: 1.0,
            step_limit: None,
            body_step: f64::INFINITY,
            mass_scaling: None,
            added_mass_limit: f64::INFINITY,
            eroding: Vec::new(),
            cpu_limit: None,
            preload: None,
            implicit: None,
        }
    }
}

pub const CONTROL_TERMINATION: Keyword = Keyword {
    names: &["CONTROL_TERMINATION"],
    cards: &["ENDTIM@T ENDCYC DTMIN ENDENG ENDMAS=1e8 NOSOL"],
    about: "The run ends with the first cycle at or past ENDTIM. ENDENG is checked whenever glstat is written.",
    ..Keyword::HONOURED
};

pub fn termination(block: &mut Block, controls: &mut Controls) {
    let card = block.required(0);
    let [end_time, least_step_share, percent] = card.reals(["ENDTIM", "DTMIN", "ENDENG"]);
    for field in ["ENDTIM", "ENDCYC", "DTMIN", "ENDENG"].into_iter().filter(|field| card.real(field) < 0.0) {
        card.error(field, "it cannot be negative");
    }
    if end_time == 0.0 {
        card.warn("ENDTIM", "the end time is zero, so the run takes no step");
    }
    (controls.end_time, controls.least_step_share) = (end_time, least_step_share);
    controls.end_cycle = u64::try_from(card.integer("ENDCYC")).ok().filter(|&cycle| cycle > 0);
    controls.energy_limit = (percent > 0.0).then_some(percent / 100.0);
    match card.real("ENDMAS") {
        ..0.0 => card.unsupported("ENDMAS", "a curve for the limit on added mass"),
        percent => controls.added_mass_limit = percent / 100.0,
    }
    if card.flag("NOSOL") {
        controls.end_cycle = Some(0);
    }
}

pub const CONTROL_TIMESTEP: Keyword = Keyword {
    names: &["CONTROL_TIMESTEP"],
    cards: &[
        "DTINIT@T TSSFAC=0.9 ISDO ?TSLIMT DT2MS@T LCTM ERODE MS1ST",
        "!DT2MSF !DT2MSLC ?IMSCL _ _ ~RMSCL EMSCL !IHDO",
        "_ ~IGADO",
    ],
    about: "The step is TSSFAC times the smallest stable one, and grows by at most 5% a cycle. Mass scaling leaves springs alone.",
    ..Keyword::HONOURED
};

pub fn time_step(block: &mut Block, curves: &Curves, controls: &mut Controls, options: &mut Options) {
    let card = block.card(0);
    controls.first_step = (card.real("DTINIT") != 0.0).then(|| card.positive("DTINIT"));
    match card.real("TSSFAC") {
        ..0.0 => card.unsupported("TSSFAC", "a curve for the scale factor"),
        scale => controls.step_scale = scale,
    }
    if controls.step_scale > 1.0 {
        card.warn("TSSFAC", "a step above the stable one is likely to blow up");
    }
    match card.integer("ISDO") {
        0 => options.shell_length = ShellLength::AreaByLongestSide,
        1 => options.shell_length = ShellLength::AreaByLongestDiagonal,
        2 => options.shell_length = ShellLength::ShortestSide,
        _ => card.unsupported("ISDO", "only 0, 1 and 2 are supported"),
    }
    controls.step_limit = card.id("LCTM", Space::Curve).and_then(|_| curves.curve(&card, "LCTM", [Dimension::TIME; 2]));
    if controls.step_limit.iter().flat_map(|curve| &curve.points).any(|point| point.1 <= 0.0) {
        card.error("LCTM", "the largest time step must be positive at all times");
    }
    if card.flag("TSLIMT") {
        card.substitute("TSLIMT", "shells keep their modulus and their own time step, in place of being softened");
    }
    let (second, step, first_only) = (block.card(1), card.real("DT2MS"), card.flag("MS1ST"));
    let scaling =
        MassScaling { step: step.abs(), both_ways: step > 0.0, first_only, weighed_share: second.real("EMSCL") };
    controls.mass_scaling = (step != 0.0).then_some(scaling);
    if second.flag("IMSCL") && step != 0.0 {
        second.substitute("IMSCL", "conventional mass scaling runs in place of the selective kind");
    }
    controls.eroding = eroding(card.integer("ERODE"));
    block.card(2);
}

/// The families that the digits of ERODE name.
pub fn eroding(digits: i64) -> Vec<Family> {
    let families = [(1, Family::Solid), (1, Family::ThickShell), (10, Family::Shell), (100, Family::Beam)];
    families.into_iter().filter(|(place, _)| digits / place % 10 != 0).map(|(_, family)| family).collect()
}

pub const TITLE: Keyword =
    Keyword { names: &["TITLE"], options: &["TITLE"], about: "One line that heads the outputs.", ..Keyword::HONOURED };

pub const CONTROL_CPU: Keyword = Keyword {
    names: &["CONTROL_CPU"],
    cards: &["CPUTIM ~IGLST"],
    about: "The run stops with a dump once the first rank has used CPUTIM seconds of CPU time: over all restarts if positive, and in each if negative. A restart from that stop counts from zero.",
    ..Keyword::HONOURED
};

pub fn cpu(block: &mut Block, controls: &mut Controls) {
    let seconds = block.card(0).real("CPUTIM");
    controls.cpu_limit = (seconds != 0.0).then_some(CpuLimit { seconds: seconds.abs(), spans_restarts: seconds > 0.0 });
}

pub const CONTROL_ENERGY: Keyword =
    Keyword { names: &["CONTROL_ENERGY"], about: "Every energy is always computed.", ..Keyword::HARMLESS };

pub const HOUSEKEEPING: Keyword = Keyword {
    names: &["CONTROL_OUTPUT", "CONTROL_PARALLEL", "CONTROL_STRUCTURED", "CONTROL_UNITS", "CONTROL_MPP_*"],
    about: "It concerns LS-DYNA's own printing, unit names or parallel layout.",
    ..Keyword::HARMLESS
};
