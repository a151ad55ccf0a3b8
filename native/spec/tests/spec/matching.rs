use heddle_spec::{FieldPattern, MethodPattern, Scope, TypePattern};

#[test]
fn types() {
    for (pattern, matching, others) in [
        (
            "java.util.List",
            "java/util/List",
            "java/util/Lis java/util/List$1 java/util/ListX [Ljava/util/List;",
        ),
        ("java.util.Map.Entry", "java/util/Map$Entry", "java/util/Map"),
        ("java.util.Map$Entry+", "java/util/Map$Entry", "java/util/Map/Entry"),
        ("String", "java/lang/String String", "shop/String"),
        ("Thread.State", "java/lang/Thread$State", "java/lang/Thread"),
        ("shop.*", "shop/Cart shop/Cart$1", "shop/db/Cart shopping/Cart"),
        ("shop..*", "shop/Cart shop/a/b/Cart", "shop shopping/Cart"),
        ("shop..Cart", "shop/Cart shop/db/Cart shop/Outer$Cart", "shop/MyCart shop/db/MyCart"),
        ("*..*Dao", "Dao UserDao a/b/UserDao", "a/Dao/User"),
        ("*.*Impl*", "a/Impl a/XImplY", "Impl a/b/Impl"),
        ("*", "Cart a/b/Cart [I", ""),
        ("int[]", "[I", "[[I [J int"),
        ("größe.Maß", "größe/Maß", "größe/Mas"),
    ] {
        let parsed = TypePattern::parse(pattern).unwrap();
        assert_eq!(parsed.includes_subtypes(), pattern.ends_with('+'));
        matching
            .split_whitespace()
            .for_each(|name| assert!(parsed.matches(name), "{pattern} {name}"));
        others
            .split_whitespace()
            .for_each(|name| assert!(!parsed.matches(name), "{pattern} {name}"));
    }
}

#[test]
fn parameters() {
    let is_subtype =
        |class: &str, pattern: &TypePattern| class == "a/Sub" && pattern.matches("a/Base");
    for (list, matching, others) in [
        ("", "()V", "(I)V"),
        ("..", "()V (IJ)I", ""),
        ("*", "(I)V ([[La/B;)V", "()V (II)V"),
        ("int, String", "(ILjava/lang/String;)V", "(JLjava/lang/String;)V (I)V"),
        (".., long", "(J)V (JJIJ)V", "()J (JI)V ([J)V"),
        ("int, .., int, long, ..", "(IIJ)V (IIIJZ)V", "(IJ)V (IIZJ)V"),
        ("Object...", "([Ljava/lang/Object;)V", "(Ljava/lang/Object;)V ([Ljava/lang/String;)V"),
        ("byte[][]", "([[B)V", "([B)V"),
        ("a.Base", "(La/Base;)V", "(La/Sub;)V"),
        ("a.Base+", "(La/Base;)V (La/Sub;)V", "(La/Other;)V (I)V ([La/Sub;)V"),
        ("a.Base+[]", "([La/Sub;)V", "(La/Sub;)V"),
        ("Object+", "(La/Other;)V ([I)V", "(I)V"),
    ] {
        let parsed = MethodPattern::parse(&format!("a.B.m({list})")).unwrap();
        let matches = |descriptor| parsed.matches_parameters(descriptor, is_subtype);
        matching.split_whitespace().for_each(|it| assert!(matches(it), "({list}) {it}"));
        others.split_whitespace().for_each(|it| assert!(!matches(it), "({list}) {it}"));
    }
}

#[test]
fn a_damaged_descriptor_matches_nothing() {
    let pattern = MethodPattern::parse("m(.., int)").unwrap();
    for descriptor in ["", "(", "([", "(La", "(é)V", "I"] {
        assert!(!pattern.matches_parameters(descriptor, |_, _| true), "{descriptor}");
    }
}

#[test]
fn members() {
    let method = |text| MethodPattern::parse(text).unwrap();
    let names =
        |text| ["add", "addAll", "<init>", "<clinit>"].map(|name| method(text).matches_name(name));
    assert_eq!(names("a.B.add(..)"), [true, false, false, false]);
    assert_eq!(names("a.B.*(..)"), [true, true, false, false]);
    assert_eq!(names("a.B.*All()"), [false, true, false, false]);
    assert_eq!(names("a.B+.new(..)"), [false, false, true, false]);
    assert!(method("add(..)").owner().matches("any/Class"));
    assert!(method("shop..*(..)").owner().matches("shop/db/Cart"));

    let field = FieldPattern::parse("shop.Cart.tot*").unwrap();
    assert!(
        field.owner().matches("shop/Cart")
            && field.matches_name("total")
            && !field.matches_name("sum")
    );
}

#[test]
fn scopes() {
    let patterns =
        |list: &[&str]| list.iter().map(|text| TypePattern::parse(text).unwrap()).collect();
    let scope = |include, exclude| Scope { include: patterns(include), exclude: patterns(exclude) };
    assert!(Scope::default().contains("shop/Cart", false));
    assert!(!Scope::default().contains("java/util/List", true));
    assert!(!scope(&["*"], &[]).contains("java/util/List", true));
    assert!(scope(&["java.util.*"], &[]).contains("java/util/List", true));

    let narrowed = scope(&["shop"], &["shop.db.Cart"]);
    let classes =
        ["shop/db/Order", "shop/db/Cart", "shop/db/Cart$1", "shop/db/Carts", "shopping/Cart"];
    assert_eq!(
        classes.map(|class| narrowed.contains(class, false)),
        [true, false, false, true, false]
    );
}
