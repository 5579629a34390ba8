use workspace_tests::{id, model, numbers};

use crate::deleting::{ALONG_A_LINE, BUILDING, ON_A_GRID};

#[test]
fn a_wall_brings_all_that_describes_it_and_no_other_element() {
    let model = model(BUILDING);
    let part = model.extract([id(&model, 10)]).unwrap();
    assert_eq!(numbers(&part), (1..=19).chain(22..=24).chain(34..=39).collect::<Vec<_>>());
    assert_eq!(part.diagnostics(), []);
    assert!(
        part.by_number(34).unwrap().to_string().contains("(#12)")
            && part.by_number(35).unwrap().to_string().contains("(#10)")
    );
    assert!(!part.can_undo());
}

#[test]
fn relationships_stay_where_both_ends_do() {
    let model = model(BUILDING);
    let part = model.extract_where(|it| it.is_a("IfcWall")).unwrap();
    assert!(part.by_number(40).is_some() && part.by_number(21).is_none());
}

#[test]
fn a_storey_brings_its_contents() {
    let model = model(BUILDING);
    assert_eq!(numbers(&model.extract([id(&model, 8)]).unwrap()), numbers(&model));
}

#[test]
fn a_product_brings_the_grid_or_alignment_that_it_is_placed_on() {
    for (records, product) in [(ON_A_GRID, 14), (ALONG_A_LINE, 13)] {
        let model = model(records);
        assert_eq!(numbers(&model.extract([id(&model, product)]).unwrap()), numbers(&model));
    }
}

#[test]
fn a_group_brings_its_members_and_a_member_only_its_group() {
    let model = model(
        "#1=IFCPUMP(@,$,$,$,$,$,$,$);#2=IFCVALVE(@,$,$,$,$,$,$,$);#3=IFCSYSTEM(@,$,$,$);
        #4=IFCRELASSIGNSTOGROUP(@,$,$,(#1,#2),$,#3);",
    );
    let kept = |number| numbers(&model.extract([id(&model, number)]).unwrap());
    assert_eq!((kept(3), kept(1)), (vec![1, 2, 3, 4], vec![1, 3, 4]));
}

#[test]
fn a_view_keeps_the_georeference_and_what_overrides_a_kept_type() {
    let model = model(
        "#1=IFCPROJECT(@,'P',$,$,$,$,$,$);#2=IFCSITE(@,$,$,$,$,$,$,$,$,$,$,$,$);#3=IFCRELAGGREGATES(@,$,$,#1,(#2));
        #4=IFCPROPERTYSINGLEVALUE('Value',$,$,$);#5=IFCPROPERTYSET(@,'EPset_MapConversion',$,(#4));
        #6=IFCRELDEFINESBYPROPERTIES(@,$,$,(#2),#5);#7=IFCWALL(@,$,$,$,$,$,$,$);#8=IFCPROPERTYSET(@,'Common',$,(#4));
        #9=IFCWALLTYPE(@,'T',$,$,(#8),$,$,$,.SHEAR.);#10=IFCRELDEFINESBYTYPE(@,$,$,(#7),#9);
        #11=IFCPROPERTYSET(@,'Common',$,(#4));#12=IFCRELDEFINESBYPROPERTIES(@,$,$,(#7),#11);
        #13=IFCPROPERTYSET(@,'Other',$,(#4));#14=IFCRELDEFINESBYPROPERTIES(@,$,$,(#7),#13);",
    );
    let view = "entities = ['IfcWall']\nattachments = ['IfcRelDefinesByType']".parse().unwrap();
    assert_eq!(numbers(&ifc_views::extract(&model, &view).unwrap()), (1..=12).collect::<Vec<_>>());
}

#[test]
fn a_view_of_bodies_keeps_their_aspects_and_texture_coordinates() {
    let model = model(&format!(
        "{BUILDING}#50=IFCSHAPEASPECT((#51,#52),'Core',$,.T.,#11);#51=IFCSHAPEREPRESENTATION(#3,'Body','CSG',(#13));
        #52=IFCSHAPEREPRESENTATION(#3,'Clearance','CSG',(#13));#53=IFCIMAGETEXTURE(.T.,.T.,$,$,$,'a.png');
        #54=IFCTEXTURECOORDINATEGENERATOR((#53),'COORD',$);#55=IFCSURFACESTYLEWITHTEXTURES((#53));
        #56=IFCSURFACESTYLE($,.BOTH.,(#55));#57=IFCSTYLEDITEM(#33,(#56),$);"
    ));
    let part =
        ifc_views::extract(&model, &"entities = ['IfcWall']\nrepresentations = ['Body']".parse().unwrap()).unwrap();
    assert_eq!(
        numbers(&part).into_iter().filter(|&number| number >= 50).collect::<Vec<_>>(),
        [50, 51, 53, 54, 55, 56, 57]
    );
}
