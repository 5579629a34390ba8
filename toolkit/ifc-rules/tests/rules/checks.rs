use ifc_rules::Rules;
use step_io::{Model, Value};
use workspace_tests::{id, model};

use crate::{findings, load};

const SHOP: &str = "
TYPE count = INTEGER; WHERE positive: SELF > 0; END_TYPE; TYPE tally = count; END_TYPE; TYPE any = SELECT (tally); END_TYPE;
ENTITY item SUPERTYPE OF (ONEOF (tool, toy)); code: OPTIONAL STRING(3); stock: OPTIONAL LIST [1:2] OF UNIQUE any;
  INVERSE place: SET [0:1] OF shelf FOR items; UNIQUE by_code: code; WHERE code <> 'bad'; END_ENTITY;
ENTITY tool SUBTYPE OF (item); END_ENTITY; ENTITY toy SUBTYPE OF (item); END_ENTITY;
ENTITY shelf; items: SET OF item; above: OPTIONAL shelf; DERIVE level: INTEGER := NVL(above.level, 0) + 1; WHERE low: level < 3; END_ENTITY;
RULE few_shelves FOR (shelf); WHERE SIZEOF(shelf) <= 3; END_RULE;";

#[test]
fn each_kind_of_finding_names_its_rule_and_values() {
    let records = "#1=ITEM('bad',(TALLY(0),TALLY(0)));#2=TOOL('long',());#3=TOY('bad',$);#4=(ITEM($,$)TOOL()TOY());
        #5=SHELF((#1,#2,#2),$);#6=SHELF((#1),#5);#7=SHELF((#404),#6);#8=SHELF($,#8);";
    let (rules, model) = load(SHOP, records);
    let expected = [
        "where count.positive #1 item: in stock, SELF = 0",
        "where count.positive #1 item: in stock, SELF = 0",
        "structure item.stock #1 item: stock expects LIST [1:2] OF UNIQUE any, found 0 more than once",
        "inverse item.place #1 item: place expects SET [0:1] OF shelf, found 2: #5 #6",
        "where item.WR1 #1 item: code = 'bad'",
        "structure tool.code #2 tool: code expects STRING(3), found 4 characters",
        "structure tool.stock #2 tool: stock expects LIST [1:2] OF UNIQUE any, found 0 members",
        "where item.WR1 #3 toy: code = 'bad'",
        "structure item #4 tool+toy: item does not allow this combination of its subtypes",
        "structure shelf.items #5 shelf: items expects SET [0:?] OF item, found #2 tool more than once",
        "structure shelf.items #7 shelf: items expects SET [0:?] OF item, found #404, which is not in the file",
        "where shelf.low #7 shelf: level = 3",
        "structure shelf.items #8 shelf: items expects SET [0:?] OF item, found $, but it is required",
        "error shelf.low #8 shelf: the rule could not be evaluated: level of #8 shelf depends on itself",
        "unique item.by_code #3 toy: code = 'bad', as in #1 item",
        "global few_shelves shelf = [#5 shelf, #6 shelf, #7 shelf, #8 shelf]",
    ];
    assert_eq!(findings(&rules, &model), expected);
    let last = &rules.validate(&model).unwrap()[11];
    assert_eq!((last.id, last.line, last.condition.as_deref()), (Some(7), Some(9), Some("level < 3")));
}

#[test]
fn structure_needs_no_schema_file() {
    let text = workspace_tests::file(
        "IFC4X3_RC1",
        "#1=IFCBUILTELEMENT('9999999999999999999999',$,$,$,$,$,$,$);#2=IFCCURVE();#2=IFCCURVE();",
    );
    let model = ifc4x3::Model::from_bytes(text.replace("(''),'2;1'", "$,'2;1'")).unwrap();
    let rules = Rules::structure_only(model.schema());
    let found: Vec<_> = rules.validate(&model).unwrap().iter().map(|it| format!("{} {}", it.kind, it.rule)).collect();
    assert_eq!(
        found,
        [
            "header HEADER",
            "header FILE_SCHEMA",
            "structure DATA",
            "structure IfcBuiltElement.GlobalId",
            "structure IfcCurve"
        ]
    );
    assert!(!rules.is_complete() && rules.validate(&load("", "").1).is_err());
}

#[test]
fn a_transaction_is_checked_with_what_it_affects() {
    let (rules, mut model) = load(SHOP, "#1=ITEM('bad',$);#2=ITEM('a',$);#3=ITEM('b',$);#4=SHELF((#2),$);");
    let (second, third) = (id(&model, 2), id(&model, 3));
    let edit = |model: &mut Model| {
        model.create("shelf", [("items", Value::from([second]))])?;
        model.instance_mut(third)?.set("code", "a")
    };
    model.transaction(edit).unwrap();
    let found: Vec<_> =
        rules.validate_instances(&model, model.touched()).unwrap().into_iter().map(|it| (it.rule, it.id)).collect();
    assert_eq!(found, [("item.place".to_owned(), Some(2)), ("item.by_code".to_owned(), Some(3))]);
}

#[test]
fn findings_do_not_depend_on_threads_and_long_chains_end() {
    let records: String = (1..=12_000).map(|it| format!("#{it}=SHELF((),#{});", it + 1)).collect();
    let (mut rules, model) = load(SHOP, &(records + "#12001=SHELF((),$);"));
    rules.set_threads(1);
    let alone = findings(&rules, &model);
    rules.set_threads(3);
    assert!(alone == findings(&rules, &model));
    assert!(alone[0].starts_with("error") && alone[11_998].starts_with("where"), "{}", alone[0]);
}

#[test]
fn users_add_rules_of_their_own() {
    let model = model(
        "#1=IFCWALL(@,'W-1',$,$,$,$,$,$);#2=IFCWALL(@,'Other',$,$,$,$,$,$);#3=IFCWALLSTANDARDCASE(@,'W-2',$,$,$,$,$,$);",
    );
    let mut rules = Rules::structure_only(model.schema());
    let own = "SCHEMA office; USE FROM IFC4;
        FUNCTION is_coded(it: IfcRoot): LOGICAL; RETURN (it.Name LIKE 'W-#'); END_FUNCTION;
        RULE Coded FOR (IfcWall); WHERE SIZEOF(QUERY(wall <* IfcWall | NOT is_coded(wall))) = 0; END_RULE;
        ENTITY IfcElement; WHERE Current: NOT ('IFC4.IfcWallStandardCase' IN TYPEOF(SELF)); END_ENTITY; END_SCHEMA;";
    rules.add_text("office.exp", own).unwrap();
    let expected = ["where IfcElement.Current #3 IfcWallStandardCase", "global Coded #2 IfcWall: Name = 'Other'"];
    assert_eq!(findings(&rules, &model), expected);

    for (text, words) in [
        (
            "ENTITY IfcWall; WHERE a: FALSE; b: SELF.Nmae = ''; END_ENTITY;",
            "own.exp:1:41: no entity has an attribute `Nmae`",
        ),
        ("RULE r FOR (IfcWal); WHERE TRUE; END_RULE;", "`IfcWal` is no entity"),
        ("ENTITY IfcWall; WHERE EXISTS(Name, Tag); END_ENTITY;", "takes 1 arguments"),
        ("ENTITY IfcWall; Extra: REAL; END_ENTITY;", "only WHERE rules"),
        ("-- nothing", "holds no rule"),
    ] {
        assert!(rules.add_text("own.exp", text).unwrap_err().to_string().contains(words), "{text}");
    }
    assert_eq!(findings(&rules, &model), expected);
}
