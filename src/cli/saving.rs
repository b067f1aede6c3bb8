//! Writes files so that a failure leaves the old ones whole.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use trunkline_core::contract::Problem;

use super::Failure;

/// Changes nothing.
pub fn check_writable(path: &Path) -> Result<(), Failure> {
    begin(path).and_then(|file| file.map_or(Ok(()), AtomicWriteFile::discard)).map_err(cannot_write(path))
}

pub fn save(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    save_together(&[(path.to_owned(), bytes)])
}

/// None takes the place of an old file until all are written.
pub fn save_together(files: &[(PathBuf, &[u8])]) -> Result<(), Failure> {
    let stage = |path: &Path, bytes| match begin(path)? {
        Some(mut file) => file.write_all(bytes).map(|()| Some(file)),
        None => fs::write(path, bytes).map(|()| None),
    };
    let staged = files.iter().map(|(path, bytes)| stage(path, bytes).map_err(cannot_write(path)));
    for (file, (path, _)) in staged.collect::<Result<Vec<_>, _>>()?.into_iter().zip(files) {
        file.map_or(Ok(()), AtomicWriteFile::commit).map_err(cannot_write(path))?;
        eprintln!("Wrote {}", path.display());
    }
    Ok(())
}

/// `None` for a device or a pipe, which is written to and not replaced.
fn begin(path: &Path) -> io::Result<Option<AtomicWriteFile>> {
    match fs::metadata(path) {
        Err(_) => AtomicWriteFile::open(path).map(Some),
        Ok(found) if !found.is_file() && !found.is_dir() => Ok(None),
        Ok(_) => {
            // A rename would take no notice of a read-only file, and would replace a link in place of its target.
            OpenOptions::new().write(true).open(path)?;
            AtomicWriteFile::open(path.canonicalize()?).map(Some)
        }
    }
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::in_file(path, [Problem::general(format!("Cannot write the file: {error}"))])
}
