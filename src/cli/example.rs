//! `crumple example`: the decks of `decks/` and the sources of `plugins/`, carried in the binary.

use std::path::{Path, PathBuf};

use anyhow::Context;

use crate::run::Error;

/// The names and texts of a deck and its includes.
type Files = &'static [(&'static str, &'static str)];

macro_rules! files {
    ($($name:literal),+) => {
        files!(in "decks": $($name),+)
    };
    (in $folder:literal: $($name:literal),+) => {
        &[$(($name, include_str!(concat!("../../", $folder, "/", $name)))),+]
    };
}

/// Each has its main deck first.
const EXAMPLES: &[Files] = &[
    files!("tube-crush.k", "tube-mesh.k"),
    files!("front-frame.k", "frame-mesh.k"),
    files!("drop-test.k", "drop-mesh.k"),
    files!("battery-crush.k", "battery-mesh.k"),
    files!("battery-static.k", "battery-mesh.k"),
    files!("plate-punch.k", "punch-mesh.k"),
    files!("cup-draw.k", "cup-mesh.k"),
    files!("strip-springback.k", "strip-mesh.k"),
    files!("wall-of-blocks.k", "wall-mesh.k"),
    files!("wide-flange.k", "flange-mesh.k"),
    files!("flyer-plate.k", "flyer-mesh.k"),
    files!("sod-tube.k", "sod-mesh.k"),
    files!("hot-upset.k", "upset-mesh.k"),
    files!("hopkinson-bar.k", "hopkinson-mesh.k"),
    files!("concrete-beam.k", "concrete-mesh.k"),
    files!("packed-drop.k", "packed-mesh.k"),
    files!("honeycomb-barrier.k", "barrier-mesh.k"),
];

/// Each with its name and title, and first the file that says how to build it.
#[rustfmt::skip]
const PLUGINS: &[(&str, &str, Files)] = &[
    ("plugin-c", "A material in C", files!(in "plugins": "material.c", "crumple.h", "bar-impact.k", "bar-mesh.k")),
    ("plugin-fortran", "A material as LS-DYNA calls it", files!(in "plugins": "umat.f", "nlqparm", "bar-impact.k", "bar-mesh.k")),
    ("plugin-rust", "A material in Rust", files!(in "plugins": "material.rs", "crumple.rs", "bar-impact.k", "bar-mesh.k")),
    ("plugin-hooks", "One routine for each other hook", files!(in "plugins":
        "hooks/control.c", "hooks/airbag_sensor.c", "hooks/cohesive.c", "hooks/contact_switch.c", "hooks/eos.c",
        "hooks/failure.c", "hooks/friction.c", "hooks/joint.c", "hooks/load.f90", "hooks/shell.c", "hooks/solid.c",
        "hooks/weld.c", "hooks/heat.c", "crumple.h", "crumple.f90")),
];

fn name_of(files: Files) -> &'static str {
    files[0].0.trim_end_matches(".k")
}

fn title_of(files: Files) -> &'static str {
    files[0].1.lines().skip_while(|line| *line != "*TITLE").skip(1).find(|line| !line.starts_with('$')).unwrap_or("")
}

/// The commands at the head of a plugin's source.
fn commands(source: &str) -> String {
    let lines = source.lines().map(|line| line.split_once("     ").map_or("", |parts| parts.1));
    let is_command =
        |line: &&str| ["cc -", "gfortran -", "rustc -", "crumple run"].iter().any(|own| line.starts_with(own));
    lines.filter(is_command).map(|line| format!("  {line}\n")).collect()
}

fn all() -> impl Iterator<Item = (&'static str, &'static str, Files)> {
    EXAMPLES.iter().map(|&files| (name_of(files), title_of(files), files)).chain(PLUGINS.iter().copied())
}

pub fn names() -> impl Iterator<Item = &'static str> {
    all().map(|example| example.0)
}

pub fn list() -> Result<(), Error> {
    let width = names().map(str::len).max().unwrap_or(0);
    let line = |(name, title, _)| format!("{name:width$}  {title}\n");
    let [decks, plugins] =
        [all().take(EXAMPLES.len()).map(line).collect(), String::from_iter(PLUGINS.iter().copied().map(line))];
    super::print(&format!("{decks}\n{plugins}\n`crumple example NAME` writes one into the working folder.\n"))
}

pub fn write(name: &str, folder: Option<PathBuf>, force: bool) -> Result<(), Error> {
    let (_, _, files) = all().find(|example| example.0 == name).context("there is no such example")?;
    let folder = folder.unwrap_or_default();
    // The commands in the comments are for a checkout.
    let files: Vec<_> = files.iter().map(|(name, text)| (folder.join(name), text.replace(" decks/", " "))).collect();
    let differs = |path: &Path, text: &str| !std::fs::read(path).is_ok_and(|old| old == text.as_bytes());
    if let Some((path, _)) = files.iter().find(|(path, text)| !force && path.exists() && differs(path, text)) {
        let path = path.display();
        return Err(Error::Refused(format!(
            "crumple: {path} exists; --force replaces it, and -o names another folder"
        )));
    }
    for (path, text) in &files {
        let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        made.and_then(|()| std::fs::write(path, text)).with_context(|| format!("cannot write {}", path.display()))?;
    }
    let written: Vec<_> = files.iter().map(|(path, _)| path.display().to_string()).collect();
    let (all, deck) = (written.join(", "), &written[0]);
    if PLUGINS.iter().any(|plugin| plugin.0 == name) {
        return super::print(&format!("Wrote {all}. Next, in their folder:\n{}", commands(&files[0].1)));
    }
    super::print(&format!("Wrote {all}. Next:\n  crumple run {deck}\n  crumple report {name}.out\n"))
}
