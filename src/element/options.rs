//! The control keywords that change how elements work.

use serde::{Deserialize, Serialize};

use super::hourglass::{BulkViscosity, Hourglass};
use crate::deck::{Block, Keyword};

/// A shell's length for the time step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum ShellLength {
    #[default]
    AreaByLongestSide,
    AreaByLongestDiagonal,
    /// At least the shortest side, with the speed of a wave in a bar.
    ShortestSide,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    pub hourglass: Hourglass,
    pub shell_viscosity: bool,
    pub shell: super::shell::ShellOptions,
    pub solid: super::solid::SolidOptions,
    pub shell_length: ShellLength,
    pub invariant_numbering: bool,
    pub second_order_rotation: bool,
    /// The run has no explicit cycles, so rotary inertia need not be raised for them.
    pub has_no_cycles: bool,
    /// Strain increments are too large for a series.
    #[serde(skip)]
    pub has_long_steps: bool,
}

pub const CONTROL_BULK_VISCOSITY: Keyword = Keyword {
    names: &["CONTROL_BULK_VISCOSITY"],
    cards: &["Q1=1.5 Q2=0.06 TYPE=1 !BTYPE !TSTYPE"],
    about: "Bulk viscosity in solids, and with TYPE -1 or -2 in shells. Its work is always internal energy.",
    ..Keyword::HONOURED
};

pub fn bulk_viscosity(block: &mut Block, options: &mut Options) {
    let card = block.card(0);
    options.hourglass.viscosity = BulkViscosity::read(&card);
    match card.integer("TYPE") {
        1 => options.shell_viscosity = false,
        -1 | -2 => options.shell_viscosity = true,
        _ => card.unsupported("TYPE", "only 1, -1 and -2 are supported"),
    }
}

pub const CONTROL_ACCURACY: Keyword = Keyword {
    names: &["CONTROL_ACCURACY"],
    cards: &["OSU INN=1 ?PIDOSU ~IACC !EXACC"],
    about: "Second-order rotation of the stress in solids, and shell axes that do not depend on the node order. Strain \
            increments are always of second order.",
    ..Keyword::HONOURED
};

pub fn accuracy(block: &mut Block, options: &mut Options) {
    let card = block.card(0);
    options.second_order_rotation = card.flag("OSU");
    options.invariant_numbering = matches!(card.integer("INN"), 2 | 4 | -2 | -4);
    if card.flag("PIDOSU") && options.second_order_rotation {
        card.substitute("PIDOSU", "every part gets the second-order update, in place of this set alone");
    }
}
