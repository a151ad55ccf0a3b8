use std::path::Path;

use heddle_options::collect::{Member, Reach, State, enrol, open, roll};
use heddle_options::{Options, tool_options};

fn launch(folder: &Path, command: &str, class_path: &str) -> Option<Member> {
    let property = |name: &str| match name {
        "sun.java.command" if !command.is_empty() => Some(command.into()),
        "sun.java.launcher" => Some("SUN_STANDARD".into()),
        "java.class.path" => Some(class_path.into()),
        _ => None,
    };
    enrol(folder, property).unwrap()
}

#[test]
fn build_tools_stay_unwatched_and_their_test_jvms_do_not() {
    let worker = "worker.org.gradle.process.internal.worker.GradleWorkerMain";
    for (command, class_path, watched) in [
        ("org.codehaus.plexus.classworlds.launcher.Launcher test", "/m/boot/plexus.jar", false),
        ("org.apache.maven.wrapper.MavenWrapperMain verify", "maven-wrapper.jar", false),
        ("org.mvndaemon.mvnd.common.MavenDaemon", "a.jar:b.jar", false),
        ("org.gradle.launcher.daemon.bootstrap.GradleDaemon 8.5", "gradle-launcher.jar", false),
        ("/my app/gradle-wrapper.jar test", "/my app/gradle-wrapper.jar", false),
        ("org.jetbrains.kotlin.daemon.KotlinCompileDaemon --daemon", "", false),
        (&format!("{worker} 'Gradle Worker Daemon 3'"), "gradle-worker.jar", false),
        ("", "", false),
        ("jdk.jcmd/sun.tools.jcmd.JCmd 7 Thread.print", "", false),
        (&format!("{worker} 'Gradle Test Executor 3'"), "gradle-worker.jar", true),
        ("/my app/surefirebooter1.jar /my app/target", "/my app/surefirebooter1.jar", true),
        ("/gradle-wrapper.jar/app.jar", "/gradle-wrapper.jar/app.jar", true),
        ("shop.Main org.gradle.launcher.GradleMain", "gradle-launcher.jar", true),
        ("jdk.compiler/com.sun.tools.javac.launcher.Main Shop.java", "", true),
    ] {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(launch(folder.path(), command, class_path).is_some(), watched, "{command}");
    }
}

#[test]
fn javac_is_watched_only_as_the_command_itself() {
    let parent = tempfile::tempdir().unwrap();
    let folder = tempfile::tempdir_in(&parent).unwrap();
    let javac = || launch(folder.path(), "jdk.compiler/com.sun.tools.javac.Main A.java", "");
    assert!(javac().is_none());
    open(folder.path(), std::os::unix::process::parent_id()).unwrap();
    assert!(javac().is_some());
}

#[test]
fn an_embedded_jvm_is_watched() {
    let folder = tempfile::tempdir().unwrap();
    assert!(enrol(folder.path(), |_| None).unwrap().is_some());
}

#[test]
fn the_agent_stays_off_once_the_run_is_over() {
    let gone = tempfile::tempdir().unwrap().path().to_owned();
    assert!(launch(&gone, "shop.Main", "").is_none());
    assert!(launch(&gone, "org.gradle.launcher.GradleMain", "").is_none());
}

#[test]
fn the_roll_tells_running_finished_and_dead_jvms_apart() {
    let folder = tempfile::tempdir().unwrap();
    let [running, finished, dead] =
        ["Running", "Finished", "Dead"].map(|main| launch(folder.path(), main, "").unwrap());
    finished.finish(&Reach::default()).unwrap();
    drop((finished, dead));
    let jvms = roll(folder.path()).unwrap().jvms;
    let seen: Vec<_> = jvms.iter().map(|jvm| (jvm.command.as_str(), jvm.state)).collect();
    assert_eq!(
        seen,
        [("Running", State::Running), ("Finished", State::Finished), ("Dead", State::Died)]
    );
    assert_eq!((jvms[0].pid, &jvms[0].report), (std::process::id(), &running.report()));
}

#[test]
fn the_agents_words_can_be_taken_out_of_the_tool_options_again() {
    let options = Options::parse("collect=/tmp/a 'b' \"c\"").unwrap();
    let watching = tool_options::watching(Path::new("/my cache/libheddle.so"), &options);
    let (rest, found) =
        tool_options::without_agents(&format!("{watching} -Dx='a b' {watching} -ea"));
    assert_eq!((rest.as_str(), found), ("\"-Dx=a b\" -ea", vec![options.clone(), options]));
}
