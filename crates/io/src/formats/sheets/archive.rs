//! Zip archives: workbooks, KMZ files and bundles of CSV files.

use std::io::{self, BufRead, BufReader, Cursor, Read, Write};

use trunkline_core::contract::Problem;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::formats::limits::{MAX_UNPACKED_BYTES, check_megabytes, too_many};

const MAX_ENTRIES: usize = 5_000;

pub struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Archive<'a> {
    /// Unpacks everything once without keeping it, since an archive can lie about its sizes.
    pub fn open(bytes: &'a [u8]) -> Result<Self, Problem> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|_| damaged())?;
        if archive.len() > MAX_ENTRIES {
            return Err(too_many(
                archive.len(),
                "files in the archive",
                MAX_ENTRIES,
                "Pack only those that the plan needs.",
            ));
        }
        let sizes = (0..archive.len()).filter_map(|index| Some(archive.by_index_raw(index).ok()?.size()));
        check_megabytes(sizes.fold(0, u64::saturating_add), "MB unpacked", MAX_UNPACKED_BYTES)?;
        for index in 0..archive.len() {
            if archive.by_index_raw(index).is_ok_and(|entry| entry.encrypted()) {
                return Err(protected());
            }
            let entry = archive.by_index(index).map_err(|_| damaged())?;
            let stated = entry.size();
            if io::copy(&mut entry.take(stated + 1), &mut io::sink()).ok() != Some(stated) {
                return Err(damaged());
            }
        }
        Ok(Self(archive))
    }

    pub fn names(&self) -> Vec<String> {
        self.0.file_names().flatten().map(String::from).collect()
    }

    /// One file, unpacked as it is read.
    pub fn stream(&mut self, name: &str) -> Result<impl BufRead, Problem> {
        self.0.by_name(name).map(BufReader::new).map_err(|_| damaged())
    }

    /// Up to `most` bytes of one file.
    pub fn read(&mut self, name: &str, most: u64) -> Result<Vec<u8>, Problem> {
        let (entry, mut bytes) = (self.0.by_name(name).map_err(|_| damaged())?, Vec::new());
        entry.take(most).read_to_end(&mut bytes).map_err(|_| damaged())?;
        Ok(bytes)
    }
}

pub fn damaged() -> Problem {
    Problem::general("The file is damaged or cut off. Save or download it again.")
}

pub fn protected() -> Problem {
    Problem::general("The file is protected by a password. Save a copy without one.")
}

pub fn write(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let pack = || -> zip::result::ZipResult<_> {
        let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in files {
            writer.start_file(name.as_str(), SimpleFileOptions::default())?;
            writer.write_all(bytes)?;
        }
        writer.finish()
    };
    pack().expect("the names differ, and writing to memory does not fail").into_inner()
}
