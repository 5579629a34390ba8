//! What a file says about itself.

/// The three records that open every file. What a file leaves unset reads as empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// What the file holds. IFC names its model view definition here.
    pub description: Vec<String>,
    /// The edition of the format and its conformance class, such as `2;1`.
    pub implementation_level: String,
    /// The name that the file was given.
    pub name: String,
    /// When it was written, in ISO 8601.
    pub time_stamp: String,
    /// Who wrote it.
    pub author: Vec<String>,
    /// Where they work.
    pub organization: Vec<String>,
    /// The library that wrote it.
    pub preprocessor_version: String,
    /// The application that it comes from.
    pub originating_system: String,
    /// Who approved it.
    pub authorization: String,
    /// The schemas that it follows.
    pub schema_identifiers: Vec<String>,
}

impl Header {
    /// The name of the first schema, without the object identifier that may follow it.
    pub fn schema_name(&self) -> Option<&str> {
        let mut words = self.schema_identifiers.iter().flat_map(|identifier| identifier.split(['{', ' ']));
        words.find(|word| !word.is_empty())
    }
}
