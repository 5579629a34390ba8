//! The rows of buildingSMART's tables of sets, as they are written.

use std::error::Error;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

#[derive(Deserialize)]
pub struct Row {
    #[serde(rename = "Name")]
    pub name: String,
    pub template_type: Option<String>,
    applicable_entities: String,
    applicable_type_value: String,
    property_definitions: String,
}

#[derive(Deserialize)]
pub struct Member {
    pub property_name: String,
    pub property_type: Option<String>,
    data_type: Option<DataTypes>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum DataTypes {
    Several(Vec<DataType>),
    One(DataType),
}

#[derive(Deserialize)]
struct DataType {
    instance: Option<String>,
    #[serde(default)]
    values: Vec<Option<String>>,
}

pub fn read(path: &Path) -> Result<Vec<Row>, Box<dyn Error>> {
    let rows = csv::Reader::from_path(path).and_then(|mut reader| reader.deserialize().collect());
    rows.map_err(|cause| format!("{}: {cause}; name the folder with a folder for each release", path.display()).into())
}

impl Row {
    /// Each is `Entity` or `Entity/PREDEFINEDTYPE`.
    pub fn entities(&self) -> Result<Vec<String>, Box<dyn Error>> {
        self.cell(&self.applicable_entities)
    }

    /// Those that hold for all its entities, which is how IFC2X3 names them.
    pub fn predefined_types(&self) -> Vec<&str> {
        let conditions = self.applicable_type_value.split('|');
        let lists = conditions.filter_map(|condition| Some(condition.split_once(".PredefinedType=")?.1));
        lists.flat_map(|list| list.split(',')).map(str::trim).collect()
    }

    pub fn members(&self) -> Result<Vec<Member>, Box<dyn Error>> {
        self.cell(&self.property_definitions)
    }

    /// Cells are in Python's notation, but some names lack quotes.
    fn cell<T: DeserializeOwned>(&self, text: &str) -> Result<T, Box<dyn Error>> {
        let quoted = text.replace(": Ifc", ": 'Ifc").replace("[Ifc", "['Ifc").replace("Measure]", "Measure']");
        let nulled = quoted.replace(": None", ": null").replace("[None", "[null").replace(", None", ", null");
        let json = nulled.replace('\'', "\"").replace('\n', " ");
        serde_json::from_str(&json).map_err(|cause| format!("the row {} is malformed: {cause}", self.name).into())
    }
}

impl Member {
    fn data_types(&self) -> &[DataType] {
        match &self.data_type {
            Some(DataTypes::Several(all)) => all,
            Some(DataTypes::One(only)) => std::slice::from_ref(only),
            None => &[],
        }
    }

    /// The names of its types, its entity or its enumeration.
    pub fn type_names(&self) -> Vec<&str> {
        self.data_types().iter().filter_map(|ty| ty.instance.as_deref()).map(str::trim).collect()
    }

    pub fn items(&self) -> impl Iterator<Item = &str> {
        self.data_types().iter().flat_map(|ty| &ty.values).flatten().map(|item| item.trim().trim_end_matches('.'))
    }
}
