use crate::project::*;
use crate::support::{Output, Sandbox};

const MVN: &[&str] = &["mvn", "--batch-mode", "--no-transfer-progress"];
const FAULT: &str = "-Dfault=true";
/// Maven's own JVM is short-lived, and so starts in half the time.
const QUICK: (&str, &str) = ("MAVEN_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");

fn heddle_mvn(shop: &Sandbox, heddle: &[&str], maven: &[&str]) -> Output {
    Output::of(shop.command(&[heddle, &["--"], MVN, maven].concat()).envs([QUICK]))
}

#[test]
fn modules_and_forks_are_green_then_red_then_green_with_a_baseline() {
    let shop = shop();
    heddle_mvn(&shop, &["run", "--report=green.json"], &["verify"]).exits(0);
    // Two forks for cart, Surefire and Failsafe for stock, one for orders; not Maven itself.
    assert_eq!(report(&shop, "green.json")["runs"], 5);
    assert_blames(&report(&shop, "green.json"), &[]);

    heddle_mvn(&shop, &["run", "--report=red.json"], &["verify", FAULT])
        .exits(66)
        .prints("BUILD SUCCESS")
        .says("Cart.java");
    assert_blames(&report(&shop, "red.json"), &[JUNIT_4, JUNIT_5, FAILSAFE, TESTNG]);

    heddle_mvn(&shop, &["baseline"], &["verify", FAULT]).exits(0);
    shop.write("cart/src/main/java/shop/Cart.java", {
        format!("// Moves every line.\n{}", shop.read("cart/src/main/java/shop/Cart.java"))
    });
    let run = ["run", "--suppress", BASELINE, "--report=accepted.json"];
    heddle_mvn(&shop, &run, &["verify", FAULT]).exits(0);
    assert_accepted(&report(&shop, "accepted.json"), 4);
}

#[test]
fn a_build_that_forks_nothing_fails_and_says_why() {
    heddle_mvn(&shop(), &["run"], &["test", "-pl=cart", "-DforkCount=0", "-Dtest=CartTest"])
        .exits(2)
        .prints("Tests run: 1")
        .says("no JVM was watched")
        .says("forkCount=0");
}

#[test]
fn one_module_that_forks_nothing_fails_the_gate_by_name() {
    let shop = shop();
    shop.write("cart/pom.xml", shop.read("cart/pom.xml").replace("Count>2<", "Count>0<"));
    let tests = ["test", "-pl=cart,stock", "-Dtest=CartTest,StockTest"];
    let output = heddle_mvn(&shop, &["run"], &tests).exits(66).says("module `cart`");
    assert_eq!(output.stderr.matches("Maven module").count(), 1, "{}", output.stderr);
}

const BESIDE_AGENTS: &[&str] = &["test", "-pl=stock", "-Pagents"];

#[test]
fn heddle_works_ahead_of_jacoco_and_mockito() {
    let shop = shop();
    let faulty = [BESIDE_AGENTS, &[FAULT]].concat();
    heddle_mvn(&shop, &["run"], BESIDE_AGENTS).exits(0);
    assert_fully_covered(&shop);

    heddle_mvn(&shop, &["run", "--report=red.json"], &faulty).exits(66);
    assert_blames(&report(&shop, "red.json"), &[JUNIT_5]);

    shop.heddle(&["baseline", "red.json"]).exits(0);
    heddle_mvn(&shop, &["run", "--suppress", BASELINE, "--report=ok.json"], &faulty).exits(0);
    assert_accepted(&report(&shop, "ok.json"), 1);
}

#[test]
fn the_documented_arg_line_works_behind_jacoco_and_mockito() {
    let shop = shop();
    let manual = std::fs::read_to_string(in_checkout("docs/ci.md")).unwrap();
    let recipe = manual.split("```xml").nth(1).unwrap().split("```").next().unwrap();
    let pom = shop.read("stock/pom.xml").replace("</profiles>", &format!("{recipe}</profiles>"));
    shop.write("stock/pom.xml", pom);
    let agent = format!("-Dheddle.agent={}", agent_path(&shop));
    let mvn = |more: &[&str]| {
        for old in files(&shop, "stock/target", "heddle-", ".json") {
            std::fs::remove_file(shop.path(&old)).unwrap();
        }
        Output::of(program(&shop, &[MVN, BESIDE_AGENTS, &[&agent], more].concat()).envs([QUICK]))
    };
    let only_report = || {
        let [name] = files(&shop, "stock/target", "heddle-", ".json").try_into().unwrap();
        name
    };
    std::fs::create_dir(shop.path("stock/target")).unwrap();

    mvn(&[]).exits(0);
    assert_blames(&report(&shop, &only_report()), &[]);
    assert_fully_covered(&shop);

    mvn(&[FAULT]).exits(1).prints("Tests run: 3, Failures: 0, Errors: 0");
    assert_blames(&report(&shop, &only_report()), &[JUNIT_5]);

    shop.heddle(&["baseline", &only_report()]).exits(0);
    let suppress = format!("-Dheddle.options=suppress={}", shop.path(BASELINE).display());
    mvn(&[FAULT, &suppress]).exits(0);
    assert_accepted(&report(&shop, &only_report()), 1);
}

/// JaCoCo knows a class by a hash of its bytes, so it reports nothing if Heddle got to them first.
#[track_caller]
fn assert_fully_covered(shop: &Sandbox) {
    let coverage = shop.read("stock/target/site/jacoco/jacoco.csv");
    assert!(coverage.contains("shop,Supplier,0,"), "instructions were missed:\n{coverage}");
}
