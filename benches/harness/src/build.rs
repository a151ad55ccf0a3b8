//! Builds what the benchmarks run, where its sources have changed.

use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

pub fn repository(path: &str) -> PathBuf {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    manifest.ancestors().nth(2).unwrap_or(manifest).join(path)
}

/// Builds the agent, the command line and the baselines' library.
pub fn native(profile: &str) -> Result<()> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["build", "--package=heddle", "--package=heddle-baselines", "--profile", profile]);
    ensure!(cargo.current_dir(repository("")).status()?.success(), "Cargo failed");
    Ok(())
}

/// Returns the workloads' class path.
pub fn workloads(out: &Path) -> Result<OsString> {
    compile("benches/workloads", &["examples"], &out.join("workloads"))
}

/// Returns the class path of the Spring Boot workload.
pub fn spring(out: &Path) -> Result<OsString> {
    compile("benches/workloads/spring", &[], &out.join("spring"))
}

/// Compiles a Maven project into a folder, and returns its class path.
fn compile(project: &str, other_sources: &[&str], folder: &Path) -> Result<OsString> {
    let [pom, sources] = ["pom.xml", "src"].map(|name| format!("{project}/{name}"));
    let jars = folder.join("class-path");
    refresh(folder, &[&[&*pom, &*sources], other_sources].concat(), || {
        let mut maven = maven(&repository(&pom), folder);
        maven.arg(format!("-Dmdep.outputFile={}", jars.display()));
        run(maven.args(["compile", "dependency:build-classpath"]))
    })?;
    let mut class_path = folder.join("classes").into_os_string();
    class_path.push(format!(":{}", fs::read_to_string(jars)?.trim()));
    Ok(class_path)
}

/// Returns a folder with the classes of Heddle's Java half, as a baseline's patches change them.
pub fn baseline(name: &str, out: &Path, class_path: &OsString) -> Result<PathBuf> {
    let folder = out.join(name);
    let classes = folder.join("classes");
    let patches = ["common", name].map(|part| format!("benches/baselines/java/{part}"));
    let graft = "benches/baselines/java/Graft.java";
    refresh(&folder, &["agent-java", graft, &patches[0], &patches[1]], || {
        let project = folder.join("agent-java");
        copy(&repository("agent-java"), &project)?;
        for part in &patches {
            copy(&repository(part), &project.join("runtime/src/main/java/io/heddle"))?;
        }
        run(maven(&project.join("runtime/pom.xml"), &folder).arg("package"))?;
        let jar = folder.join("heddle-runtime/heddle-runtime.jar");
        let mut java = Command::new("java");
        run(java.arg("-cp").arg(class_path).args([&repository(graft), &jar, &classes]))
    })?;
    Ok(classes)
}

/// Makes a folder anew, unless it was made from the same inputs.
fn refresh(folder: &Path, inputs: &[&str], make: impl FnOnce() -> Result<()>) -> Result<()> {
    let mut hasher = DefaultHasher::new();
    for input in inputs {
        for file in files(&repository(input))? {
            (&file, fs::read(&file)?).hash(&mut hasher);
        }
    }
    let stamp = folder.join(format!("stamp-{:016x}", hasher.finish()));
    if !stamp.exists() {
        eprintln!("building {}", folder.display());
        if folder.exists() {
            fs::remove_dir_all(folder)?;
        }
        make()?;
        fs::write(stamp, "")?;
    }
    Ok(())
}

fn files(path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let mut all = Vec::new();
    for entry in fs::read_dir(path).with_context(|| format!("cannot read {}", path.display()))? {
        let entry = entry?;
        if entry.file_name() != "target" {
            all.extend(files(&entry.path())?);
        }
    }
    all.sort();
    Ok(all)
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    for file in files(from)? {
        let copy = to.join(file.strip_prefix(from)?);
        fs::create_dir_all(copy.parent().unwrap_or(to))?;
        fs::copy(file, copy)?;
    }
    Ok(())
}

fn maven(pom: &Path, target: &Path) -> Command {
    let mut maven = Command::new("mvn");
    maven.args(["--batch-mode", "--quiet", "--file"]).arg(pom);
    maven.arg(format!("-Dheddle.target={}", target.display()));
    maven
}

fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {name}"))?;
    let said = [output.stdout, output.stderr].concat();
    ensure!(output.status.success(), "{name} failed:\n{}", String::from_utf8_lossy(&said));
    Ok(())
}
