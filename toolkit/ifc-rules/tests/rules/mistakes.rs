//! A mistaken rule of a user's is never a quiet pass, and a sound one is never refused.

use ifc_rules::Rules;
use workspace_tests::model;

use crate::findings;

const RECORDS: &str = "#1=IFCSLAB(@,'ifc4.ifcslab',$,'IfcSlap',$,$,'12',.ROOF.);#2=IFCOPENINGELEMENT(@,$,$,$,$,$,$,$);
    #3=IFCRELVOIDSELEMENT(@,$,$,#1,#2);#4=IFCPROPERTYSINGLEVALUE('Span',$,IFCREAL(4.),$);
    #5=IFCPROPERTYSET(@,'Set',$,(#4));#6=IFCRELDEFINESBYPROPERTIES(@,$,$,(#1),#5);";

fn on_slab(condition: &str) -> String {
    format!("ENTITY IfcSlab; WHERE {condition}; END_ENTITY;")
}

/// The findings, or else the error.
fn validate(text: &str) -> Result<Vec<String>, String> {
    let model = model(RECORDS);
    let mut rules = Rules::structure_only(model.schema());
    rules.add_text("own.exp", text).map_err(|error| error.to_string())?;
    Ok(findings(&rules, &model))
}

/// `marked` is one line, with `^` before its only mistake.
#[track_caller]
fn assert_refused(marked: &str, words: &str) {
    let place = format!("own.exp:1:{}: ", marked.find('^').unwrap() + 1);
    let error = validate(&marked.replace('^', "")).expect_err(marked);
    let message = error.lines().next().unwrap();
    assert!(message.starts_with(&place) && message.contains(words), "{marked}\n{error}");
    assert_eq!(error.matches("own.exp:").count(), 1, "{error}");
}

fn assert_conditions_refused(cases: &[(&str, &str)]) {
    cases.iter().for_each(|(condition, words)| assert_refused(&on_slab(condition), words));
}

#[test]
fn values_that_can_never_be_compared() {
    assert_conditions_refused(&[
        ("PredefinedType <> ^'roof'", "without quotes, as in IfcSlabTypeEnum.ROOF"),
        ("Tag <> ^12", "read the string with VALUE"),
        ("Tag < ^12", "a string can never be compared with a number"),
        ("{^1 <= Tag < 'z'}", "a string can never be compared with a number"),
        ("NOT (Tag IN ^[1, 2])", "a string can never be compared with a number"),
        ("NOT (Tag IN ^['1', 2])", "a string can never be compared with a number"),
        ("NOT VALUE_IN(^[1, 2], Tag)", "a string can never be compared with a number"),
        ("NOT (Tag IN ^Name)", "an aggregate is needed"),
        ("^PredefinedType LIKE 'R*'", "a string is needed"),
        ("SELF :<>: ^OwnerHistory", "IfcSlab can never be compared with IfcOwnerHistory"),
        ("HasOpenings <> ^0", "use IN, QUERY or an index"),
        ("EXISTS(Name) <> ^'TRUE'", "write TRUE or FALSE"),
        ("Name <> ^?", "use EXISTS"),
        ("SELF > ^SELF", "has no order"),
        ("SIZEOF([Name] * ^[1]) = 0", "never be compared"),
        ("^Description", "a logical is needed"),
        ("Description + ^1 <> 'a'", "does not apply"),
    ]);
}

#[test]
fn items_of_another_enumeration() {
    assert_conditions_refused(&[
        ("PredefinedType <> ^IfcRoofTypeEnum.NOTDEFINED", "use an item of IfcSlabTypeEnum"),
        ("PredefinedType <> ^TRAPDOOR", "use an item of IfcSlabTypeEnum"),
        ("NOT (PredefinedType IN ^[FLOOR, TRAPDOOR])", "the enumeration item TRAPDOOR"),
        ("NVL(PredefinedType, FLOOR) <> ^TRAPDOOR", "the enumeration item TRAPDOOR"),
        ("EXISTS(^Length)", "enumeration item here"),
    ]);
}

#[test]
fn misspelt_types() {
    assert_conditions_refused(&[
        ("NOT (^'IFC4.IFCSLAP' IN TYPEOF(SELF))", "did you mean `IfcSlab`?"),
        ("NOT (^'IFC2X3.' + 'IFCSLAP' IN TYPEOF(SELF))", "did you mean `IfcSlab`?"),
        ("NOT (^'IfcSlab' IN TYPEOF(SELF))", "write 'IFC4X3_ADD2.IFCSLAB'"),
        ("NOT (^'ICF4.IFCSLAB' IN TYPEOF(SELF))", "write 'IFC4X3_ADD2.IFCSLAB'"),
        ("NOT (^'IFC4X3.IFCBUILDINGELEMENT' IN TYPEOF(SELF))", "also for IFC2X3"),
        ("NOT (^'STRNG' IN TYPEOF(Name))", "did you mean `STRING`?"),
        ("SIZEOF(['IFC4.IFCBEAM', ^'IFC4.IFCSLAP'] * TYPEOF(SELF)) = 0", "names no entity or type"),
        ("SIZEOF(TYPEOF(SELF) - ^'IFC4.IFCSLAP') > 0", "names no entity or type"),
        ("SIZEOF(QUERY(name <* TYPEOF(SELF) | name IN [^'IFC4.IFCSLAP'])) = 0", "names no entity or type"),
        ("SIZEOF(QUERY(name <* ['SLAB', ^'BEEM'] | 'IFC4.IFC' + name IN TYPEOF(SELF))) > 0", "IfcBeam"),
        ("SIZEOF(QUERY(name <* TYPEOF(SELF) | name LIKE ^'IFC4.IFCSLAP')) = 0", "names no entity or type"),
        ("TYPEOF(SELF) <> ^'IFC4.IFCSLAB'", "use IN"),
    ]);
}

#[test]
fn misspelt_and_wrong_roles() {
    assert_conditions_refused(&[
        ("SIZEOF(USEDIN(SELF, ^'IFC4.IFCRELAGGREGATES.RELATEDOBJECT')) = 0", "did you mean `RelatedObjects`?"),
        ("SIZEOF(USEDIN(SELF, ^'IFC4.IFCRELAGREGATES.RELATEDOBJECTS')) = 0", "did you mean `IfcRelAggregates`?"),
        ("SIZEOF(USEDIN(SELF, ^'IFC4.IFCRELAGGREGATES')) = 0", "is no role"),
        ("SIZEOF(USEDIN(SELF, ^'IFC4.IFCELEMENT.HASOPENINGS')) = 0", "inverse or derived"),
        ("SIZEOF(USEDIN(SELF, ^'IFC4.IFCRELVOIDSELEMENT.RELATEDOPENINGELEMENT')) = 0", "never refers to IfcSlab"),
        ("SIZEOF(USEDIN(SELF, ^'IFC4.IFCRELAGGREGATES.NAME')) = 0", "holds a string"),
        ("NOT (^'IFC4.IFCRELNESTS.HOST' IN ROLESOF(SELF))", "write one of its attributes: RelatedObjects"),
        ("NOT (^'IFC4.IFCRELASSOCIATESMATERIAL.RELATEDOBJECTS' IN ROLESOF(SELF))", ".IFCRELASSOCIATES.RELATEDOBJECTS'"),
    ]);
}

#[test]
fn attributes_that_are_never_there() {
    assert_conditions_refused(&[
        ("SELF.^OverallHeight > 2", "use it on IfcDoor or IfcWindow"),
        ("SELF\\IfcRoot.^OverallHeight > 2", "IfcSlab never has"),
        ("SELF\\^IfcDoor.OverallHeight > 2", "IfcSlab is never IfcDoor"),
        ("SELF.^Tga = 'a'", "did you mean `Tag`?"),
        ("Name.^Name = 'a'", "a string never has"),
        ("HasOpenings.^Name = 'a'", "take a member"),
        ("HasOpenings[^0].Name = 'a'", "count from 1"),
        ("SIZEOF(QUERY(void <* HasOpenings | void.^RelatedObjects = [])) = 0", "IfcRelVoidsElement never has"),
        ("USEDIN(SELF, 'IFC4.IFCRELNESTS.RELATEDOBJECTS')[1].^Tag = 'a'", "IfcRelNests never has"),
    ]);
}

#[test]
fn mistakes_in_functions_types_and_global_rules() {
    let with = |declarations: &str, condition: &str| format!("{declarations} {}", on_slab(condition));
    let function = |head: &str, body: &str, call: &str| with(&format!("FUNCTION f{head}; {body} END_FUNCTION;"), call);
    let cases = [
        (
            "RULE r FOR (IfcSlab); WHERE SIZEOF(QUERY(s <* IfcSlab | s.^Elevation > 0)) = 0; END_RULE;".into(),
            "never has",
        ),
        ("TYPE IfcLabel = STRING; WHERE SELF <> ^0; END_TYPE;".into(), "never be compared"),
        (
            function("(s: IfcSlab): LOGICAL", "CASE s.PredefinedType OF ^'ROOF': RETURN (FALSE); END_CASE;", "f(SELF)"),
            "quotes",
        ),
        (function("(s: ^IfcSlap): LOGICAL", "RETURN (TRUE);", "f(SELF)"), "did you mean `IfcSlab`?"),
        (function("(d: IfcDoor): LOGICAL", "RETURN (d.OverallHeight > 2);", "f(^SELF)"), "IfcDoor is needed"),
        (function("(s: IfcSlab): INTEGER", "RETURN ^(s.Tag);", "f(SELF) <> 1"), "a number is needed"),
        (function("(v: GENERIC): LOGICAL", "RETURN (v <> ^12);", "f(Tag)"), "never be compared"),
        (function("(v: GENERIC): LOGICAL", "RETURN (v.^Elevation > 0);", "f(SELF)"), "IfcSlab never has"),
        (function("(v: GENERIC): GENERIC", "RETURN (v);", "f(Tag) <> ^12"), "never be compared"),
        (function("(v: GENERIC; n: STRING): LOGICAL", "RETURN (n IN TYPEOF(v));", "f(SELF, ^'IFC4.SLAB')"), "names no"),
        (with("FUNCTION ^f: LOGICAL; ; END_FUNCTION;", "f"), "add a RETURN"),
        (
            with("CONSTANT c: SET OF STRING := [^'IFC4.SLAB']; END_CONSTANT;", "SIZEOF(c * TYPEOF(SELF)) = 0"),
            "names no",
        ),
        (
            function(
                "(s: IfcSlab): LOGICAL",
                "LOCAL n: STRING; all: SET OF STRING := TYPEOF(s); END_LOCAL; n := ^'IFC4.SLAB'; RETURN (n IN all);",
                "f(SELF)",
            ),
            "names no",
        ),
    ];
    cases.iter().for_each(|(marked, words): &(String, _)| assert_refused(marked, words));
}

#[test]
fn all_mistakes_are_reported_in_their_order() {
    let text =
        "ENTITY IfcSlab; WHERE\nTag = 1;\nnothing;\nEND_ENTITY;\nRULE r FOR (IfcBeem, IfcDor); WHERE\nf(1); END_RULE;";
    let error = validate(text).unwrap_err();
    let places: Vec<_> = error.lines().filter_map(|line| line.strip_prefix("own.exp:")?.split(": ").next()).collect();
    assert_eq!(places, ["2:7", "3:1", "5:13", "5:22", "6:1"]);

    let error = validate(&on_slab(&["Tag = 1"; 150].join(";"))).unwrap_err();
    assert!(error.matches("own.exp:").count() == 100 && error.ends_with("correct them, and run again"));
}

#[test]
fn what_shows_only_at_run_time_is_an_error_finding() {
    let dispatching = "FUNCTION f(v: GENERIC): LOGICAL;
        IF 'STRING' IN TYPEOF(v) THEN RETURN (v <> 12); END_IF; RETURN (TRUE); END_FUNCTION;";
    let cases = [
        (on_slab("NOT ('IFC4.' + ObjectType IN TYPEOF(SELF))"), "own.exp:1:52: 'IFC4.IfcSlap' names no entity"),
        (on_slab("SIZEOF(USEDIN(SELF, Name)) = 0"), "own.exp:1:30: 'ifc4.ifcslab' is no role"),
        (format!("{dispatching} {}", on_slab("f(Tag)")), "own.exp:2:52: '12' cannot be compared with 12"),
    ];
    for (text, words) in cases {
        let found = validate(&text).unwrap();
        assert!(found.len() == 1 && found[0].starts_with("error") && found[0].contains(words), "{found:?}");
    }
}

#[test]
fn sound_rules_are_taken_and_give_the_right_answer() {
    let declarations = "CONSTANT release: STRING := 'IFC2X3.'; END_CONSTANT;
        FUNCTION span(e: IfcObject): IfcValue;
          RETURN (e.IsDefinedBy[1].RelatingPropertyDefinition.HasProperties[1].NominalValue); END_FUNCTION;
        FUNCTION is_kind(v: GENERIC; name: STRING): LOGICAL; RETURN (release + name IN TYPEOF(v)); END_FUNCTION;
        FUNCTION is_word(v: GENERIC): LOGICAL; RETURN (v = 'word'); END_FUNCTION;
        FUNCTION is_blank(v: GENERIC): LOGICAL;
          IF 'STRING' IN TYPEOF(v) THEN RETURN (v = ''); ELSE RETURN (v = 0); END_IF; END_FUNCTION;
        FUNCTION height(v: GENERIC): REAL; RETURN (NVL(v.OverallHeight, 3)); END_FUNCTION;
        FUNCTION built(v: IfcBuildingElement): LOGICAL; LOCAL name: STRING := 'IFC4.'; END_LOCAL;
          name := name + 'IfcSlab'; RETURN (name IN TYPEOF(v)); END_FUNCTION;";
    let holding = [
        "Name = 'ifc4.ifcslab'",
        "Name <> 'IFC4X3_ADD2.IFCSLAB'",
        "Name IN TYPEOF(SELF)",
        "PredefinedType IN [ROOF, IfcSlabTypeEnum.FLOOR]",
        "(span(SELF) <> 'text') AND (span(SELF) > 3) AND (span(SELF) IN [4, 'four'])",
        "NOT is_word(span(SELF))",
        "NOT is_blank(Tag) AND NOT is_blank(1) AND NOT is_blank(span(SELF))",
        "height(SELF) = 3",
        "built(SELF)",
        "is_kind(SELF, 'IfcElement') AND is_kind(Tag, 'IfcIdentifier') AND NOT is_kind(SELF, 'IfcDoor')",
        "SIZEOF(['IFC4.IFCBUILDINGELEMENT', 'IFC4X3.IfcBuiltElement'] * TYPEOF(SELF)) = 1",
        "SIZEOF(USEDIN(SELF, 'IFC2X3.IFCRELASSIGNSTASKS.RELATEDOBJECTS')) = 0",
        "SIZEOF(USEDIN(SELF, 'IfcRelVoidsElement.RelatingBuildingElement')) = 1",
        "'IFC4.IfcRelVoidsElement.RelatingBuildingElement' IN ROLESOF(SELF)",
        "SIZEOF(QUERY(user <* USEDIN(SELF, '') | EXISTS(user.RelatedOpeningElement))) = 1",
        "HasOpenings[1].RelatingBuildingElement.PredefinedType = ROOF",
        "NOT EXISTS(HasOpenings[1].RelatingBuildingElement\\IfcDoor.OverallHeight)",
        "HasOpenings[1].RelatingBuildingElement :=: SELF",
        "SIZEOF(QUERY(name <* TYPEOF(SELF) | (name LIKE '*.IFCSLAB') AND (name LIKE 'IFC4.IfcSlab'))) = 1",
        "NVL(OwnerHistory, SELF).Tag = '12'",
        "Tag[1] + Tag[2:2] = '12'",
    ];
    for condition in holding {
        // The negation is broken only if the condition is TRUE, not UNKNOWN.
        let found = validate(&format!("{declarations} {}", on_slab(&format!("NOT ({condition})"))));
        let found = found.unwrap_or_else(|error| panic!("{error}"));
        assert!(found.len() == 1 && found[0].starts_with("where"), "{condition}: {found:?}");
    }
}
