//! Large aggregates, at sizes where work that grows with the square would spend a rule's budget many times over.

use ifc_rules::{Rules, limits};
use workspace_tests::{data, model};

use crate::{findings, load};

const COUNT: usize = 10_000;

fn listed(count: usize, member: impl Fn(usize) -> String) -> String {
    (0..count).map(member).collect::<Vec<_>>().join(",")
}

fn codes(count: usize) -> String {
    listed(count, |code| format!("'c{code}'"))
}

#[test]
fn a_set_is_gathered_in_a_loop() {
    for sum in ["all + codes[i]", "all + [codes[i]]", "all + codes[i] + codes[1]"] {
        let schema = format!(
            "FUNCTION gathered(codes: LIST OF STRING): SET OF STRING; LOCAL all: SET OF STRING := []; END_LOCAL;
              REPEAT i := 1 TO SIZEOF(codes); all := {sum}; END_REPEAT; RETURN (all); END_FUNCTION;
            ENTITY book; codes: LIST OF STRING; WHERE distinct: SIZEOF(gathered(codes)) = SIZEOF(codes); END_ENTITY;"
        );
        let (rules, model) = load(&schema, &format!("#1=BOOK(({0}));#2=BOOK(({0},'c5000'));", codes(COUNT)));
        let found = findings(&rules, &model);
        assert!(found.len() == 1 && found[0].starts_with("where book.distinct #2"), "{sum}: {found:?}");
    }
}

#[test]
fn a_set_that_grows_leaves_its_copies_alone() {
    let schema = "FUNCTION apart(codes: SET OF STRING): LOGICAL; LOCAL more, most: SET OF STRING; END_LOCAL;
          more := codes + 'x'; more := more + 'y'; most := more; most := most + 'z';
          RETURN (('x' IN more) AND ('z' IN most) AND NOT ('z' IN more) AND NOT ('x' IN codes)); END_FUNCTION;
        ENTITY book; codes: SET OF STRING; WHERE NOT apart(codes); END_ENTITY;";
    let (rules, model) = load(schema, &format!("#1=BOOK(({}));", codes(100)));
    let found = findings(&rules, &model);
    assert!(found.len() == 1 && found[0].starts_with("where"), "{found:?}");
}

/// The global rule visits every entry within one budget, so it ends only if a visit does not cost the book's length.
#[test]
fn a_shared_aggregate_is_not_read_for_each_user() {
    let schema = "ENTITY book; codes: LIST OF STRING; INVERSE entries: SET OF entry FOR source;
          WHERE VALUE_UNIQUE(codes); END_ENTITY;
        ENTITY entry; code: STRING; source: book; WHERE known: code IN source.codes; END_ENTITY;
        RULE sound FOR (entry); WHERE SIZEOF(QUERY(one <* entry | NOT ((one IN one.source.entries)
          AND (one IN USEDIN(one.source, 'S.ENTRY.SOURCE')) AND (one IN entry) AND (one.code IN one.source.codes)))) = 0;
        END_RULE;";
    let entries: String = (1..=COUNT).map(|code| format!("#{}=ENTRY('c{code}',#1);", code + 1)).collect();
    let (mut rules, model) = load(schema, &format!("#1=BOOK(({}));{entries}", codes(COUNT)));
    for threads in [1, 3] {
        rules.set_threads(threads);
        let found = findings(&rules, &model);
        assert_eq!(found.len(), 2, "{found:?}");
        assert!(found[0].starts_with("where entry.known #10001") && found[1].starts_with("global sound #10001"));
    }
}

#[test]
fn a_large_instance_has_a_larger_budget() {
    let count = limits::STEPS as usize / 100;
    let schema = "ENTITY book; codes: LIST OF STRING;
        WHERE SIZEOF(QUERY(code <* codes | SIZEOF([0 : 120]) = 0)) = 0; END_ENTITY;";
    let (rules, model) = load(schema, &format!("#1=BOOK(({}));", codes(count)));
    assert_eq!(findings(&rules, &model), [""; 0]);
}

#[test]
#[ignore = "needs the reference data"]
fn the_official_rules_take_large_sets() {
    let mut records = String::new();
    let mut many = |first: usize, record: &str| {
        records.extend((first..first + COUNT).map(|number| {
            format!(
                "#{number}={};",
                record.replace('%', &number.to_string()).replace('@', &format!("'{number:022}',$"))
            )
        }));
        listed(COUNT, |position| format!("#{}", first + position))
    };
    let properties = many(100_000, "IFCPROPERTYSINGLEVALUE('p%',$,$,$)");
    let quantities = many(200_000, "IFCQUANTITYCOUNT('q%',$,$,1,$)");
    let templates = many(300_000, "IFCSIMPLEPROPERTYTEMPLATE(@,'t%',$,$,$,$,$,$,$,$,$)");
    let sets = many(400_000, "IFCPROPERTYSET(@,'s%',$,(#100000))");
    records += &format!(
        "#1=IFCPROPERTYSET(@,'All',$,({properties}));#2=IFCCOMPLEXPROPERTY('All',$,'Use',({properties}));
        #3=IFCELEMENTQUANTITY(@,'All',$,$,({quantities}));#4=IFCPROPERTYSETTEMPLATE(@,'All',$,$,$,({templates}));
        #5=IFCWALL(@,$,$,$,$,$,$,$);#6=IFCRELDEFINESBYPROPERTIES(@,$,$,(#5),IFCPROPERTYSETDEFINITIONSET(({sets})));"
    );
    let rules = Rules::open(data("schemas/IFC4X3_ADD2.exp")).unwrap();
    assert_eq!(findings(&rules, &model(&records)), [""; 0]);
}
