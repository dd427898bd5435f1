//! Compiles the MUMPS shim, and sets `cfg(mumps)`, if the `mpi` feature is on and MUMPS's header is there.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(mumps)");
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "mpi")]
    compile_shim();
}

#[cfg(feature = "mpi")]
fn compile_shim() {
    use std::path::PathBuf;
    const SHIM: &str = "src/across_ranks/shim.c";
    const HEADER: &str = "dmumps_c.h";

    let named = |variable| {
        println!("cargo::rerun-if-env-changed={variable}");
        std::env::var_os(variable).map(PathBuf::from)
    };
    // Fedora's MPI modules set MPI_INCLUDE.
    let folders: Vec<PathBuf> = [named("MUMPS_DIR").map(|root| root.join("include")), named("MPI_INCLUDE")]
        .into_iter()
        .flatten()
        .chain(["/usr/local/include", "/opt/homebrew/include", "/usr/include"].map(PathBuf::from))
        .flat_map(|folder| [folder.clone(), folder.join("MUMPS"), folder.join("mumps")])
        .filter(|folder| folder.is_dir())
        .collect();
    let Some(folder) = folders.iter().find(|folder| folder.join(HEADER).is_file()) else {
        // So that the build after MUMPS is installed finds it.
        folders.iter().for_each(|folder| println!("cargo::rerun-if-changed={}", folder.display()));
        return;
    };
    println!("cargo::rerun-if-changed={SHIM}");
    println!("cargo::rerun-if-changed={}", folder.join(HEADER).display());
    match cc::Build::new().file(SHIM).include(folder).try_compile("crumple_mumps_shim") {
        Ok(()) => println!("cargo::rustc-cfg=mumps"),
        Err(_) => println!(
            "cargo::warning=leaving out the MUMPS in {}: it must be 5.3 or later, with 32-bit indices",
            folder.display()
        ),
    }
}
