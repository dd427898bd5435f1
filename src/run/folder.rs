//! The results folder.

use std::path::{Path, PathBuf};

use anyhow::Context;

use super::lock::Lock;
use super::{Error, links, signals};
use crate::output::{dump, h5, histories, modes};

pub const STATES: &str = "state.vtkhdf";
pub const SUMMARY: &str = "summary.json";
pub const LOG: &str = "messag";
/// Ends the name of a dump that a restart from an earlier one has left behind.
const SUPERSEDED: &str = ".superseded";

/// The results that keep their names throughout a run.
pub fn lasting_names() -> impl Iterator<Item = &'static str> {
    histories::file_names().chain([STATES, SUMMARY, LOG])
}

pub fn is_result(name: &str) -> bool {
    let name = name.strip_suffix(".partial").or(name.strip_suffix(SUPERSEDED)).unwrap_or(name);
    let dump_number = name.strip_prefix("dump-").and_then(|rest| rest.strip_suffix(".h5"));
    dump_number.is_some_and(|number| number.parse::<u32>().is_ok())
        || modes::is_name(name)
        || lasting_names().any(|known| known == name)
}

/// Refuses a folder in which a file of the user's has one of the results' plainer names.
pub fn spare_strangers(folder: &Path) -> Result<(), Error> {
    let (summary, history) = (folder.join(SUMMARY), folder.join(histories::HISTORY_FILE));
    let is_summary = std::fs::read_to_string(&summary).is_ok_and(|text| text.contains("\"state_hash\""));
    let is_history = is_summary || folder.join(STATES).exists() || !dump::list(folder).is_empty();
    let stranger = [(summary, is_summary), (history, is_history)].into_iter().find(|(path, own)| !own && path.exists());
    stranger.map_or(Ok(()), |(path, _)| {
        let path = path.display();
        Err(Error::Refused(format!("crumple: {path} is no earlier result, and would be lost; move it, or use jobid=")))
    })
}

/// Makes the folder ready for a new run. With `force` it loses earlier results, but no other file.
pub fn claim(folder: &Path, force: bool) -> Result<Lock, Error> {
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
    let lock = Lock::take(folder)?;
    let entries = std::fs::read_dir(folder).with_context(|| format!("cannot read the folder {}", folder.display()))?;
    let results = entries.flatten().filter(|entry| entry.file_name().to_str().is_some_and(is_result));
    let results: Vec<PathBuf> = results.map(|entry| entry.path()).collect();
    if !force && !results.is_empty() {
        let folder = folder.display();
        return Err(Error::Refused(format!(
            "crumple: {folder} already holds results; --force replaces them, and -o names another folder"
        )));
    }
    if let Some(cause) = signals::received().stop().filter(|_| !results.is_empty()) {
        let folder = folder.display();
        return Err(Error::Other(format!("crumple: stopped {cause} before the run began; {folder} is as it was")));
    }
    // In this order, whatever a kill leaves behind is still true.
    let dumps = dump::list(folder).into_iter().rev().map(|(_, path)| path);
    [folder.join(SUMMARY)].into_iter().chain(dumps).chain(results).try_for_each(|path| remove(&path))?;
    links::prune(folder);
    Ok(lock)
}

/// Makes the folder ready to go on from dump `number`: it loses its summary, and later dumps are renamed. Gives their
/// new paths.
pub fn rewind(folder: &Path, number: u32) -> anyhow::Result<Vec<PathBuf>> {
    remove(&folder.join(SUMMARY))?;
    let later: Vec<_> = dump::list(folder).into_iter().rev().take_while(|dump| dump.0 > number).collect();
    let unfinished = later.first().map_or(number, |dump| dump.0).saturating_add(1);
    remove(&h5::draft_of(&dump::path_of(folder, unfinished)))?;
    let set_aside = |(_, path): (u32, PathBuf)| {
        let mut aside = path.clone().into_os_string();
        aside.push(SUPERSEDED);
        std::fs::rename(&path, &aside).with_context(|| format!("cannot rename {}", path.display()))?;
        Ok(aside.into())
    };
    let moved = later.into_iter().map(set_aside).collect();
    links::prune(folder);
    moved
}

pub fn remove(path: &Path) -> anyhow::Result<()> {
    let error = std::fs::remove_file(path).err().filter(|error| error.kind() != std::io::ErrorKind::NotFound);
    error.map_or(Ok(()), Err).with_context(|| format!("cannot remove {}", path.display()))
}
