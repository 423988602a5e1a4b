//! Scratch Cargo projects in a temporary folder.

use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::time::Instant;
use std::{env, fs};

use crate::Fallible;

/// A program with one dependency and its own target folder. Dropping it deletes both.
pub struct Project {
    folder: PathBuf,
    source: String,
}

impl Project {
    /// Writes the project and downloads its dependencies, so that no build waits for the network.
    pub fn new(name: &str, dependency: &str, source: &str) -> Fallible<Self> {
        let folder = env::temp_dir().join(format!("exprforge-bench-{}-{name}", process::id()));
        fs::create_dir(&folder)?;
        let project = Self { folder, source: source.into() };
        let manifest = format!(
            "[workspace]\n[package]\nname = \"{name}\"\nedition = \"2024\"\n[dependencies]\n{dependency}\n"
        );
        fs::write(project.folder.join("Cargo.toml"), manifest)?;
        fs::create_dir(project.folder.join("src"))?;
        project.touch()?;
        project.cargo(&["fetch"])?;
        Ok(project)
    }

    /// The seconds that a Cargo command takes from nothing.
    pub fn clean_time(&self, arguments: &[&str]) -> Fallible<f64> {
        self.cargo(&["clean"])?;
        self.cargo(arguments)
    }

    /// The seconds that a Cargo command takes for this crate alone, once it has been run before.
    pub fn own_time(&self, arguments: &[&str]) -> Fallible<f64> {
        self.touch()?;
        self.cargo(arguments)
    }

    /// Replaces the program, and keeps the dependencies that are built.
    pub fn set_source(&mut self, source: &str) {
        self.source = source.into();
    }

    /// What a debug build of the program prints.
    pub fn output(&self) -> Fallible<String> {
        Ok(self.run_cargo(&["run"])?.1)
    }

    fn touch(&self) -> Fallible {
        Ok(fs::write(self.folder.join("src/main.rs"), &self.source)?)
    }

    fn cargo(&self, arguments: &[&str]) -> Fallible<f64> {
        Ok(self.run_cargo(arguments)?.0)
    }

    /// The seconds that a Cargo command takes, and what it prints.
    fn run_cargo(&self, arguments: &[&str]) -> Fallible<(f64, String)> {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.args(arguments).arg("--quiet").current_dir(&self.folder);
        // No cache may do the work instead: not a shared folder, a wrapper or an earlier build.
        cargo.env("CARGO_TARGET_DIR", self.folder.join("target"));
        cargo.env("RUSTC_WRAPPER", "").env("CARGO_INCREMENTAL", "0");
        let start = Instant::now();
        let output = cargo.output()?;
        let seconds = start.elapsed().as_secs_f64();
        if !output.status.success() {
            let errors: String =
                String::from_utf8_lossy(&output.stderr).chars().take(2000).collect();
            return Err(format!("cargo {} failed:\n{errors}", arguments.join(" ")).into());
        }
        Ok((seconds, String::from_utf8(output.stdout)?))
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        if let Err(error) = fs::remove_dir_all(&self.folder) {
            eprintln!("warning: cannot delete {}: {error}", self.folder.display());
        }
    }
}

/// The manifest line for this checkout of exprforge, with more `settings`.
pub fn exprforge(settings: &str) -> String {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    format!("exprforge = {{ path = '{}', {settings} }}", root.display())
}
