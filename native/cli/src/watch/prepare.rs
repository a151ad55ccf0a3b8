//! Finds bad options before the command starts, rather than in a fork ten minutes into a build.

use std::path::{self, Path};

use heddle_options::Options;

use crate::error::{Error, Result};

pub fn check(options: &Options) -> Result<()> {
    let files = options.specs.iter().map(Path::new).chain(options.suppress.as_deref());
    for path in files {
        if path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            let path = path.display();
            return Err(Error::new(format!("{path} has to be a regular file: every JVM reads it")));
        }
    }
    heddle_spec::load(&options.specs)?;
    options.scope()?;
    options.field_patterns()?;
    Ok(())
}

/// The JVMs may start in other folders.
pub fn make_paths_absolute(options: &mut Options) -> Result<()> {
    for spec in options.specs.iter_mut().filter(|spec| heddle_spec::names_a_path(spec)) {
        *spec = path::absolute(&spec)?.into_os_string().into_string().map_err(|path| {
            Error::new(format!("the path of a spec has to be UTF-8: {}", path.display()))
        })?;
    }
    options.suppress = options.suppress.as_ref().map(path::absolute).transpose()?;
    Ok(())
}
