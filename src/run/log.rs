//! What a job tells its user: the file `messag`, standard output, and on a terminal a progress bar.

use std::fs::{File, OpenOptions};
use std::io::{IsTerminal, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Context;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::deck::{Finding, Severity};
use crate::implicit::controls::Phases;
use crate::model::Setup;
use crate::state::Clock;

const BAR_STEPS: f64 = 1000.0;
const BAR_INTERVAL: Duration = Duration::from_millis(200);
/// A plain line comes with each tenth of the run, and at least this often.
const LINE_INTERVAL: Duration = Duration::from_secs(60);

/// The last line of a log, spelt as LS-DYNA spells it, since job scripts look for it.
#[derive(Clone, Copy)]
pub enum Termination {
    Normal,
    Error,
}

impl Termination {
    pub fn line(self) -> &'static str {
        match self {
            Self::Normal => " N o r m a l    t e r m i n a t i o n",
            Self::Error => " E r r o r   t e r m i n a t i o n",
        }
    }

    fn text(self) -> String {
        format!("\n{}\n", self.line())
    }

    /// The one that closes a folder's log.
    pub fn of(folder: &Path) -> Option<Self> {
        let file = File::open(folder.join(super::folder::LOG)).ok()?;
        [Self::Normal, Self::Error].into_iter().find(|own| start_of_last(&file, &own.text()).is_some())
    }
}

/// Where the text starts, if the file ends with it.
fn start_of_last(file: &File, text: &str) -> Option<u64> {
    let (start, mut tail) = (file.metadata().ok()?.len().checked_sub(text.len() as u64)?, vec![0; text.len()]);
    file.read_exact_at(&mut tail, start).ok().filter(|()| tail == text.as_bytes()).map(|()| start)
}

/// Does nothing on any rank but the first.
pub struct Log {
    file: Option<File>,
    bar: Option<ProgressBar>,
    /// When and at which analysis time this job's loop began.
    start: Option<(Instant, f64)>,
    last_bar: Instant,
    last_line: (Instant, u32),
}

impl Log {
    pub fn silent() -> Self {
        Self { file: None, bar: None, start: None, last_bar: Instant::now(), last_line: (Instant::now(), 0) }
    }

    /// Goes on with an earlier log, whose termination line no longer holds and is taken off.
    pub fn open(folder: &Path) -> anyhow::Result<Self> {
        let path = folder.join(super::folder::LOG);
        let file = OpenOptions::new().create(true).read(true).append(true).open(&path);
        let file = file.with_context(|| format!("cannot write {}", path.display()))?;
        if let Some(start) = Termination::of(folder).and_then(|earlier| start_of_last(&file, &earlier.text())) {
            let _ = file.set_len(start);
        }
        Ok(Self { file: Some(file), ..Self::silent() })
    }

    pub fn close(&mut self, termination: Termination) {
        self.record(termination.text().trim_end());
    }

    /// Records what is not the log's last words already.
    pub fn record_once(&mut self, text: &str) {
        if self.file.as_ref().is_some_and(|file| start_of_last(file, &format!("{text}\n")).is_none()) {
            self.record(text);
        }
    }

    /// To the file alone. A log that cannot be written is no reason to end the analysis.
    pub fn record(&mut self, text: &str) {
        if let Some(file) = &mut self.file {
            let _ = writeln!(file, "{text}");
        }
    }

    pub fn say(&mut self, text: &str) {
        self.record(text);
        let print = || drop(writeln!(std::io::stdout(), "{text}"));
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None if self.file.is_some() => print(),
            None => {}
        }
    }

    pub fn finding(&mut self, finding: &Finding) {
        if finding.severity == Severity::Note { self.record(&finding.brief()) } else { self.say(&finding.brief()) }
    }

    pub fn progress(&mut self, clock: &Clock, now: Instant) {
        let share = (clock.time / clock.end_time).min(1.0);
        let (tenth, (began, start_time)) = ((10.0 * share) as u32, *self.start.get_or_insert((now, clock.time)));
        let line_due = tenth > self.last_line.1 || now - self.last_line.0 > LINE_INTERVAL;
        if self.file.is_none() || clock.time <= start_time || !(line_due || now - self.last_bar > BAR_INTERVAL) {
            return;
        }
        let left = (now - began).as_secs_f64() * (clock.end_time - clock.time).max(0.0) / (clock.time - start_time);
        let left = HumanDuration(Duration::from_secs_f64(left.min(1e12)));
        let status =
            format!("cycle {}, time {:.4e}, step {:.3e}, {left} left", clock.cycle, clock.time, clock.last_step);
        self.last_bar = now;
        if self.bar.is_none() && std::io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{bar:24} {percent:>3}% {wide_msg}")
                .unwrap_or(ProgressStyle::default_bar());
            self.bar = Some(ProgressBar::new(BAR_STEPS as u64).with_style(style));
        }
        if let Some(bar) = &self.bar {
            bar.set_position((share * BAR_STEPS) as u64);
            bar.set_message(status.clone());
        }
        if line_due {
            self.last_line = (now, tenth);
            let line = format!("{:3.0}% {status}", 100.0 * share);
            if self.bar.is_some() { self.record(&line) } else { self.say(&line) }
        }
    }

    /// The answer to sense switch sw2.
    pub fn status(&mut self, clock: &Clock, launched: Instant, energy_error: f64) {
        let Clock { cycle, time, end_time, next_step, .. } = *clock;
        let (error, seconds) = (100.0 * energy_error, launched.elapsed().as_secs_f64());
        self.say(&format!(
            "Status: cycle {cycle}, time {time:.4e} of {end_time:.4e}, step {next_step:.3e}, energy error {error:.2}%, after {seconds:.1} s"
        ));
    }

    pub fn end_progress(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The model in a few lines.
pub fn describe(setup: &Setup) -> String {
    let census = &setup.census;
    let controlling = match census.controlling_element {
        Some(element) => format!(", set by {element}"),
        None if setup.controls.solution == crate::thermal::controls::Solution::Heat => {
            ", of heat conduction alone".into()
        }
        None => ", set by rigid bodies, ties or LCTM".into(),
    };
    let families = [
        ("solids", census.solids),
        ("shells", census.shells),
        ("thick shells", census.thick_shells),
        ("beams", census.beams),
        ("springs", census.springs),
    ];
    let families: Vec<_> =
        families.iter().filter(|family| family.1 > 0).map(|(name, count)| format!("{count} {name}")).collect();
    let bodies = if census.rigid_bodies > 0 {
        format!(", {} rigid bodies and welds", census.rigid_bodies)
    } else {
        String::new()
    };
    let added = if census.added_mass != 0.0 {
        format!(", and {:.6e} from mass scaling", census.added_mass)
    } else {
        String::new()
    };
    let lines = [
        ("title", setup.title.clone()),
        ("nodes", census.nodes.to_string()),
        ("elements", format!("{} ({})", census.elements, families.join(", "))),
        ("parts", format!("{}{bodies}", census.parts)),
        ("mass", format!("{:.6e}{added}", census.mass)),
        (
            "time step",
            match &setup.controls.implicit {
                Some(own) if matches!(own.phases, Phases::Always) => format!("{:.6e}, implicit", own.first_step),
                _ => format!("{:.6e}{controlling}", census.time_step),
            },
        ),
        ("end time", format!("{:.6e}", setup.controls.end_time)),
    ];
    let overrides = setup.overrides.iter().map(|given| ("set", given.to_string()));
    Vec::from_iter(lines.into_iter().chain(overrides).map(|(label, value)| format!("  {label:<10} {value}"))).join("\n")
}
