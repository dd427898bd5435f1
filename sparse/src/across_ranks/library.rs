//! Loads MUMPS when it is first needed, so that other runs never load BLAS or Fortran's library.

use crate::Error;
use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
use std::env::consts::DLL_SUFFIX;
use std::ffi::{CStr, c_char, c_void};
use std::sync::OnceLock;

/// `dmumps_c`.
pub type Entry = unsafe extern "C" fn(*mut c_void);

unsafe extern "C" {
    safe fn crumple_mumps_header_version() -> *const c_char;
}

pub fn entry() -> Result<Entry, Error> {
    static LOADED: OnceLock<Result<(Library, Entry), Error>> = OnceLock::new();
    LOADED.get_or_init(load).as_ref().map(|&(_, entry)| entry).map_err(Error::clone)
}

/// The version that the shim was compiled for, such as "5.5". Its patch releases share one structure.
pub fn series() -> String {
    // SAFETY: the shim returns a string literal.
    let version = unsafe { CStr::from_ptr(crumple_mumps_header_version()) }.to_string_lossy();
    version.split('.').take(2).collect::<Vec<_>>().join(".")
}

pub fn unavailable(reason: &str) -> Error {
    Error::Unavailable(format!(
        "factorising on several ranks needs the shared library of MUMPS {series}, built for this MPI: {reason}. Use \
         one rank, or install it on every node (libmumps-{series} on Debian, MUMPS-openmpi on Fedora), or add its \
         folder to LD_LIBRARY_PATH",
        series = series()
    ))
}

fn load() -> Result<(Library, Entry), Error> {
    // The ranks fill the cores already.
    if std::env::var_os("OPENBLAS_NUM_THREADS").is_none() {
        // SAFETY: Rust's own readers of the environment take the same lock. The only foreign threads are MPI's,
        // which read their settings as MPI starts, and it has started.
        unsafe { std::env::set_var("OPENBLAS_NUM_THREADS", "1") };
    }
    let mut paths = Vec::new();
    if let Some(root) = option_env!("MUMPS_DIR") {
        paths.extend(["lib", "lib64"].map(|folder| format!("{root}/{folder}/libdmumps{DLL_SUFFIX}")));
    }
    paths.extend([format!("libdmumps-{}{DLL_SUFFIX}", series()), format!("libdmumps{DLL_SUFFIX}")]);
    let mut reasons = Vec::new();
    for path in paths {
        match open(&path) {
            Ok(loaded) => return Ok(loaded),
            Err(reason) => reasons.push(reason),
        }
    }
    Err(unavailable(&reasons.join("; ")))
}

fn open(path: &str) -> Result<(Library, Entry), String> {
    let explain = |error: libloading::Error| std::error::Error::source(&error).unwrap_or(&error).to_string();
    // SAFETY: the initialisers of MUMPS and of the libraries it needs ask nothing of the caller.
    let library = unsafe { Library::open(Some(path), RTLD_NOW | RTLD_LOCAL) }.map_err(explain)?;
    // A sequential MUMPS has the same name on some systems, and would take each summand for the whole.
    if address_of_mpi(&library) != address_of_mpi(&Library::this()) {
        return Err(format!("{path} is sequential, or uses another MPI"));
    }
    // SAFETY: this is the function's type in every version, and the library is kept for as long as the pointer.
    let entry = *unsafe { library.get::<Entry>("dmumps_c") }.map_err(explain)?;
    Ok((library, entry))
}

fn address_of_mpi(library: &Library) -> Option<*mut c_void> {
    // SAFETY: the address is only compared.
    unsafe { library.get::<*mut c_void>("PMPI_Comm_rank") }.ok().map(|symbol| *symbol)
}
