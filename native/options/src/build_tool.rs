//! Tells a build tool's own JVMs from those that run the user's code.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Program,
    /// A build tool, or a daemon or compiler of one, by the name that users know.
    BuildTool(&'static str),
    /// `javac` and the like: a step of a build, unless it is the very command to be watched.
    JdkTool,
    /// `jcmd` and the like, which inherit the environment of the JVM that they look into.
    Inspector,
    /// `java -version` and other launches with no main class.
    Query,
}

/// `property` looks up the JVM's system properties.
pub fn role(property: impl Fn(&str) -> Option<String>) -> Role {
    let Some(command) = property("sun.java.command") else {
        // A program that embeds the JVM has neither a command nor the standard launcher.
        let launched = property("sun.java.launcher").is_some_and(|name| name == "SUN_STANDARD");
        return if launched { Role::Query } else { Role::Program };
    };
    // With `-jar` the command starts with the class path, which may hold spaces.
    let jar = property("java.class.path")
        .filter(|path| path.ends_with(".jar") && command.starts_with(path.as_str()));
    let (main, arguments) = match &jar {
        Some(jar) => command.split_at(jar.len()),
        None => command.split_once(' ').unwrap_or((&command, "")),
    };
    // Drops a jar's folder or a class's module.
    let main = main.rsplit('/').next().unwrap_or(main);

    if main.ends_with(".GradleWorkerMain") {
        let compiles = arguments.contains("Gradle Worker Daemon") || arguments.contains("Compiler");
        return if compiles { Role::BuildTool("Gradle") } else { Role::Program };
    }
    let prefixes = if jar.is_some() { JARS } else { MAIN_CLASSES };
    match prefixes.iter().find(|(prefix, _)| main.starts_with(prefix)) {
        Some(&(_, tool)) => Role::BuildTool(tool),
        None if JDK_TOOLS.contains(&main) => Role::JdkTool,
        None if INSPECTORS.contains(&main) => Role::Inspector,
        None => Role::Program,
    }
}

const MAIN_CLASSES: &[(&str, &str)] = &[
    ("org.codehaus.plexus.classworlds.launcher.Launcher", "Maven"),
    ("org.codehaus.classworlds.Launcher", "Maven"),
    ("org.apache.maven.wrapper.", "Maven"),
    ("org.apache.maven.cli.", "Maven"),
    ("org.apache.maven.cling.", "Maven"),
    ("org.mvndaemon.mvnd.", "Maven"),
    ("org.gradle.launcher.", "Gradle"),
    ("org.gradle.wrapper.", "Gradle"),
    ("org.jetbrains.kotlin.daemon.", "Kotlin"),
    ("org.jetbrains.kotlin.cli.", "Kotlin"),
    ("org.jetbrains.kotlin.preloading.", "Kotlin"),
    ("org.apache.tools.ant.launch.", "Ant"),
    ("org.apache.tools.ant.Main", "Ant"),
    ("xsbt.boot.", "sbt"),
    // Mockito starts this helper to attach its agent.
    ("net.bytebuddy.agent.Attacher", "Byte Buddy"),
    ("scala.tools.nsc.Main", "Scala"),
    ("dotty.tools.dotc.Main", "Scala"),
];

const JARS: &[(&str, &str)] = &[
    ("maven-wrapper.jar", "Maven"),
    ("gradle-wrapper.jar", "Gradle"),
    ("gradle-launcher", "Gradle"),
    ("gradle-gradle-cli-main", "Gradle"),
    ("gradle-cli-main", "Gradle"),
    ("ant-launcher", "Ant"),
    ("sbt-launch", "sbt"),
];

const JDK_TOOLS: &[&str] = &[
    "com.sun.tools.javac.Main",
    "com.sun.tools.jdeps.Main",
    "jdk.javadoc.internal.tool.Main",
    "jdk.tools.jlink.internal.Main",
    "jdk.tools.jmod.Main",
    "sun.security.tools.jarsigner.Main",
    "sun.security.tools.keytool.Main",
    "sun.tools.jar.Main",
];

const INSPECTORS: &[&str] = &[
    "jdk.jfr.internal.tool.Main",
    "sun.jvm.hotspot.SALauncher",
    "sun.tools.jcmd.JCmd",
    "sun.tools.jconsole.JConsole",
    "sun.tools.jinfo.JInfo",
    "sun.tools.jmap.JMap",
    "sun.tools.jps.Jps",
    "sun.tools.jstack.JStack",
    "sun.tools.jstat.Jstat",
];
