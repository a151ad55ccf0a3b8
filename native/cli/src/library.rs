//! Finds `libheddle.so`.

use std::path::PathBuf;

use crate::error::{Error, Result};

#[derive(Clone, Copy)]
pub struct Library {
    _embedded: &'static [u8],
}

impl Library {
    pub fn new(embedded: &'static [u8]) -> Library {
        Library { _embedded: embedded }
    }

    pub fn path(self) -> Result<PathBuf> {
        let beside = std::env::current_exe()?.with_file_name("libheddle.so");
        if beside.is_file() { Ok(beside) } else { Err(Error::new("libheddle.so is missing")) }
    }
}
