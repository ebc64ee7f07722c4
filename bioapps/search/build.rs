//! Compiles the Prolog code into an image, so that a search starts at once, and lists the presets.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use borealis_wam::{Program, Scope};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut program = Program::new();
    for path in files("prolog", "pl")? {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // Rules see only what a file publishes.
        let text = format!(":- internal_module. {}", fs::read_to_string(&path)?);
        let diagnostics = program.consult(&name, &text, Scope::Library)?;
        diagnostics
            .iter()
            .for_each(|diagnostic| println!("cargo::error={diagnostic}"));
    }
    fs::write(out.join("search.image"), program.to_compiled_image())?;

    let preset = |path: &PathBuf| {
        format!(
            "({:?}, include_str!({path:?})),\n",
            path.file_stem().unwrap_or_default()
        )
    };
    let presets: String = files("patterns", "pat")?.iter().map(preset).collect();
    fs::write(out.join("presets.rs"), format!("&[{presets}]"))?;
    Ok(())
}

/// The files of a folder that have `extension`, sorted.
fn files(folder: &str, extension: &str) -> std::io::Result<Vec<PathBuf>> {
    let folder = Path::new(folder).canonicalize()?;
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<_>>()?;
    paths.retain(|path| path.extension().is_some_and(|other| other == extension));
    paths.sort_by_key(|path| path.with_extension(""));
    Ok(paths)
}
