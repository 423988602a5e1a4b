//! Replacing a file by its corrected text, without a moment at which either is lost.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

use exprforge::text::FormulaFile;
use tempfile::NamedTempFile;

use crate::console;
use crate::failure::{Failure, Problem, Status};

/// Saves the result of `count` fixes to `old`, which was read from `path`.
pub fn save(path: &Path, old: &FormulaFile, text: &str, count: usize) -> Result<(), Failure> {
    let name = path.display();
    let refuse = |error: io::Error| {
        Failure::new(Status::Io, Problem::new(format!("cannot write {name}: {error}")))
    };
    let bytes = old
        .encode(text)
        .ok_or_else(|| refuse(io::Error::other("its encoding lacks a character of the fix")))?;
    if path == "-" {
        return io::stdout()
            .write_all(&bytes)
            .and_then(|()| io::stdout().flush())
            .map_err(Failure::of_output);
    }
    if count > 0 {
        replace(path, old, &bytes).map_err(refuse)?;
        console::note(&format!(
            "made {count} {} in {name}",
            if count == 1 { "fix" } else { "fixes" }
        ));
    }
    Ok(())
}

fn replace(path: &Path, old: &FormulaFile, bytes: &[u8]) -> io::Result<()> {
    // A symbolic link stays one.
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() || metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only, or not a regular file"));
    }
    // Renaming needs only the right to write to the folder.
    OpenOptions::new().append(true).open(&path)?;
    let mut new = NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    new.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only the superuser may give a file away.
        let _ = fchown(new.as_file(), Some(metadata.uid()), None);
        let _ = fchown(new.as_file(), None, Some(metadata.gid()));
    }
    new.as_file().set_permissions(metadata.permissions())?;
    new.as_file().sync_all()?;
    if Some(fs::read(&path)?) != old.encode(old.text()) {
        return Err(io::Error::other("it changed while it was being checked"));
    }
    new.persist(&path).map(drop).map_err(|failure| failure.error)
}
