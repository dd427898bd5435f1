//! The command line.

mod check;
mod duration;
mod example;
mod job_line;
mod material;
mod partition;
mod plot;
mod plugins;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand};

use self::job_line::JobLine;
use self::plugins::Plugins;
use crate::bench;
use crate::deck::Override;
use crate::parallel::Comm;
use crate::run::{self, Error, Rebalance, Request, Settings};

const AFTER_HELP: &str = "\
To start:
  crumple example tube-crush
  crumple run tube-crush.k
  crumple report tube-crush.out

Job lines for LS-DYNA work too, and write into the working folder:
  crumple i=main.k ncpu=4 memory=200m [jobid=NAME]
  crumple r=d3dump01 [i=changes.k]";

/// A crash and impact solver for LS-DYNA keyword decks. Start it under mpirun or srun for more ranks.
#[derive(Parser)]
#[command(name = "crumple", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a deck.
    Run {
        /// The main keyword file.
        deck: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
        /// The results folder [default: <deck stem>.out]
        #[arg(short, long, value_name = "DIR")]
        output: Option<PathBuf>,
        /// The nodes' displacements for a preload with IDRFLG 2 [default: drdisp.sif beside the deck]
        #[arg(long, value_name = "FILE")]
        displacements: Option<PathBuf>,
        #[command(flatten)]
        limits: Limits,
        /// Go on without the keywords and fields that are not supported.
        #[arg(long)]
        allow_unsupported: bool,
        /// Replace earlier results in the folder.
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        plugins: Plugins,
    },
    /// Read a deck, and print its size, mass, time step and keywords.
    Check {
        /// The main keyword file.
        deck: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
        /// Print JSON in place of text.
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        plugins: Plugins,
    },
    /// Go on from a dump, on any number of ranks.
    Restart {
        /// A dump, or a results folder for its latest one.
        #[arg(value_name = "DIR|DUMP")]
        dump: PathBuf,
        /// A deck of changes; or a whole new deck with *STRESS_INITIALIZATION, for a full restart.
        #[arg(long, value_name = "DECK")]
        changes: Option<PathBuf>,
        /// Give a *PARAMETER of that deck another value. The earlier deck keeps the values that it ran with.
        #[arg(long, value_name = "NAME=VALUE", requires = "changes")]
        set: Vec<Override>,
        /// The results folder [default: the dump's, or <deck stem>.out for a full restart]
        #[arg(short, long, value_name = "DIR", requires = "changes")]
        output: Option<PathBuf>,
        /// Go on without the changes that are not supported.
        #[arg(long, requires = "changes")]
        allow_unsupported: bool,
        /// Replace earlier results in a folder other than the dump's.
        #[arg(long, requires = "changes")]
        force: bool,
        #[command(flatten)]
        limits: Limits,
        #[command(flatten)]
        plugins: Plugins,
    },
    /// Write a results folder as one HTML page: a verdict, the model in 3D, and plots.
    Report {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// The page [default: DIR/report.html]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// About how much of the page the 3D view's states may take. More are thinned; the first and last always stay.
        #[arg(long, value_name = "MB", default_value_t = 16)]
        states_mb: u16,
    },
    /// Write a results folder as a d3plot family, or its histories as CSV.
    Export(crate::export::Request),
    /// Split a deck for some number of ranks without starting them, and report the balance.
    Partition {
        /// The main keyword file.
        deck: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
        /// The number of ranks to split it for.
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
        ranks: u32,
        /// The file of the parts, for ParaView [default: <deck stem>-<N>-ranks.vtkhdf]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// Replace the file that -o names.
        #[arg(long)]
        force: bool,
        /// Print JSON in place of text.
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        plugins: Plugins,
    },
    /// Take one point of a material along a path of strain, and write its curve as CSV and a plot.
    Material {
        #[command(flatten)]
        options: material::Options,
        #[command(flatten)]
        plugins: Plugins,
    },
    /// Time the solver on decks that it generates, by element, cycle and phase.
    Bench {
        #[command(flatten)]
        options: bench::Options,
        #[command(flatten)]
        plugins: Plugins,
    },
    /// List the supported keywords, or show one field by field.
    Keywords {
        /// A keyword, such as MAT_024, or a piece of the names to list.
        name: Option<String>,
        /// Print the manual's keyword page.
        #[arg(long)]
        markdown: bool,
    },
    /// List the example decks, or write one out.
    Example {
        /// The example to write, with its includes.
        #[arg(value_parser = PossibleValuesParser::new(example::names()))]
        name: Option<String>,
        /// The folder to write into [default: the working folder]
        #[arg(short, long, value_name = "DIR", requires = "name")]
        output: Option<PathBuf>,
        /// Replace files of the same names.
        #[arg(long, requires = "name")]
        force: bool,
    },
    /// Print a script that completes commands in a shell: `source <(crumple completions bash)`.
    Completions { shell: clap_complete::Shell },
}

enum Invocation {
    Command(Command),
    JobLine(JobLine),
}

#[derive(Args)]
struct Overrides {
    /// Give a *PARAMETER another value. May be repeated.
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<Override>,
}

impl Invocation {
    fn plugins(&self) -> Option<&Plugins> {
        match self {
            Self::JobLine(JobLine { plugins, .. })
            | Self::Command(
                Command::Run { plugins, .. }
                | Command::Check { plugins, .. }
                | Command::Restart { plugins, .. }
                | Command::Partition { plugins, .. }
                | Command::Material { plugins, .. }
                | Command::Bench { plugins, .. },
            ) => Some(plugins),
            Self::Command(_) => None,
        }
    }

    fn runs_jobs(&self) -> bool {
        match self {
            Self::Command(Command::Bench { options, .. }) => options.runs_cases(),
            Self::Command(command) => matches!(command, Command::Run { .. } | Command::Restart { .. }),
            Self::JobLine(_) => true,
        }
    }
}

#[derive(Args)]
struct Limits {
    /// Threads for each rank [default: the rank's share of the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Stop after this cycle, counted from the start of the analysis, with a state and a dump.
    #[arg(long, value_name = "N")]
    cycles: Option<u64>,
    /// When to split the model anew over the ranks: when that pays, never, or every so many cycles.
    #[arg(long, value_name = "auto|never|CYCLES", default_value = "auto")]
    rebalance: Rebalance,
    /// Stop with a state and a dump before this much time has passed: 90 (seconds), 10m, 2h, 1:30:00, 2-00:00:00.
    #[arg(long, value_name = "DURATION", value_parser = duration::parse)]
    walltime: Option<Duration>,
    /// Write a dump when this much time has passed since the last, and keep two of them [default: 1h]
    #[arg(long, value_name = "DURATION", value_parser = duration::parse)]
    dump_every: Option<Duration>,
    #[arg(skip = Instant::now())]
    launched: Instant,
}

impl From<Limits> for Settings {
    fn from(limits: Limits) -> Self {
        let Limits { threads, cycles, rebalance, walltime, dump_every, launched } = limits;
        Self { threads: threads.map(usize::from), cycles, rebalance, walltime, dump_every, launched, script: None }
    }
}

/// Runs the `crumple` command with the process's arguments, and gives its exit status.
pub fn main() -> ExitCode {
    // The panic's message is out already, and with several ranks it has ended them all.
    std::panic::catch_unwind(run_command).unwrap_or(ExitCode::FAILURE)
}

fn run_command() -> ExitCode {
    let parsed = match job_line::starts_with(std::env::args_os().nth(1)) {
        true => JobLine::try_parse().map(Invocation::JobLine),
        false => Cli::try_parse().map(|cli| Invocation::Command(cli.command)),
    };
    if parsed.as_ref().is_ok_and(Invocation::runs_jobs) {
        run::catch_signals().expect("these signals can be caught");
    }
    let comm = Comm::start();
    let outcome = match parsed {
        Ok(invocation) => execute(&comm, invocation),
        Err(usage) => {
            let status = usage.exit_code() as u8;
            comm.is_root().then(|| with_hint(usage).print());
            return ExitCode::from(status);
        }
    };
    let (status, message) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Error::Other(message)) => (1, message),
        Err(Error::Refused(message)) => (2, message),
        Err(Error::Failed(message)) => (3, message),
    };
    comm.is_root().then(|| writeln!(std::io::stderr(), "{message}"));
    // A launcher ends the job when the first rank fails, so none leaves before the message is out.
    comm.barrier();
    ExitCode::from(status)
}

/// `crumple deck.k` is a natural first try.
fn with_hint(usage: clap::Error) -> clap::Error {
    let deck = std::env::args_os().nth(1).map(PathBuf::from).filter(|path| path.is_file());
    let Some(deck) = deck.filter(|_| usage.kind() == ErrorKind::InvalidSubcommand) else { return usage };
    Cli::command().error(usage.kind(), format!("a command is missing; try `crumple run {}`", deck.display()))
}

fn execute(comm: &Comm, invocation: Invocation) -> Result<(), Error> {
    let forced = std::env::var("CRUMPLE_SIMD").ok().filter(|name| !name.is_empty());
    let selected = forced.map_or(Ok(()), |name| crate::math::select_instruction_set(&name));
    comm.agree(selected.map_err(|error| anyhow::anyhow!("CRUMPLE_SIMD: {error}")))?;
    invocation.plugins().map_or(Ok(()), |plugins| plugins.load(comm))?;
    let command = match invocation {
        Invocation::Command(command) => command,
        Invocation::JobLine(line) => return job_line::execute(comm, line),
    };
    match command {
        Command::Run { deck, overrides, output, displacements, limits, allow_unsupported, force, .. } => {
            let folder =
                output.unwrap_or_else(|| PathBuf::from(deck.file_name().unwrap_or_default()).with_extension("out"));
            run::run(
                comm,
                &Request {
                    deck,
                    overrides: overrides.set,
                    folder,
                    displacements,
                    allow_unsupported,
                    force,
                    quiet: false,
                },
                limits.into(),
            )
        }
        Command::Restart { dump, changes: Some(deck), set, output, allow_unsupported, force, limits, .. } => {
            let changes = run::Changes { deck, overrides: set, folder: output, allow_unsupported, force };
            run::restart_with(comm, &dump, &changes, limits.into())
        }
        Command::Restart { dump, limits, .. } => run::restart(comm, &dump, None, limits.into()),
        Command::Check { deck, overrides, json, .. } => {
            run::on_root(comm, || check::check(&deck, &overrides.set, json)).map(drop)
        }
        Command::Report { folder, output, states_mb } => {
            run::on_root(comm, || print(&crate::report::write(&folder, output, usize::from(states_mb) * 1_000_000)?))
                .map(drop)
        }
        Command::Export(request) => run::on_root(comm, || print(&crate::export::export(&request)?)).map(drop),
        Command::Partition { deck, overrides, ranks, output, force, json, .. } => {
            run::on_root(comm, || partition::partition(&deck, &overrides.set, ranks as usize, output, force, json))
                .map(drop)
        }
        Command::Material { options, .. } => run::on_root(comm, || material::material(&options)).map(drop),
        Command::Bench { options, .. } => bench::bench(comm, &options, print),
        Command::Keywords { name, markdown } => run::on_root(comm, || keywords(name, markdown)).map(drop),
        Command::Example { name: None, .. } => run::on_root(comm, example::list).map(drop),
        Command::Example { name: Some(name), output, force } => {
            run::on_root(comm, || example::write(&name, output, force)).map(drop)
        }
        Command::Completions { shell } => run::on_root(comm, || completions(shell)).map(drop),
    }
}

fn keywords(name: Option<String>, markdown: bool) -> Result<(), Error> {
    print(&match name {
        Some(name) => {
            crate::model::keyword_help(&name, markdown).map_err(|cause| Error::Refused(format!("crumple: {cause}")))?
        }
        None if markdown => crate::model::keyword_manual(),
        None => crate::model::keyword_list("") + "\n`crumple keywords NAME` shows one field by field.\n",
    })
}

fn completions(shell: clap_complete::Shell) -> Result<(), Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "crumple", &mut script);
    print(&String::from_utf8_lossy(&script))
}

/// A reader that has gone away, such as `head`, is no error.
fn print(text: &str) -> Result<(), Error> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(anyhow::Error::from(error).into()),
        _ => Ok(()),
    }
}
