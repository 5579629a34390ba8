//! The syntax tree. Names are as written and unresolved; positions are byte offsets into the file's text.
//!
//! Operator chains and qualifiers are flat lists, so the depth of a tree never exceeds the nesting limit.

pub type Offset = usize;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub at: Offset,
}

impl Name {
    /// The spelling under which names are compared: EXPRESS ignores case.
    pub fn key(&self) -> String {
        self.text.to_ascii_lowercase()
    }

    pub fn is(&self, other: &str) -> bool {
        self.text.eq_ignore_ascii_case(other)
    }
}

#[derive(Clone, Debug)]
pub struct Schema {
    pub name: Name,
    pub interfaces: Vec<Interface>,
    pub declarations: Vec<Declaration>,
}

/// `USE FROM` or `REFERENCE FROM`. No imports means everything.
#[derive(Clone, Debug)]
pub struct Interface {
    pub schema: Name,
    pub imports: Vec<Import>,
}

#[derive(Clone, Debug)]
pub struct Import {
    pub name: Name,
    pub alias: Option<Name>,
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Entity(Entity),
    Type(TypeDeclaration),
    Constant(Variable),
    Function(Algorithm),
    Procedure(Algorithm),
    Rule(Algorithm),
    SubtypeConstraint(SubtypeConstraint),
}

impl Declaration {
    pub fn name(&self) -> &Name {
        match self {
            Self::Entity(entity) => &entity.name,
            Self::Type(ty) => &ty.name,
            Self::Constant(constant) => &constant.name,
            Self::Function(algorithm) | Self::Procedure(algorithm) | Self::Rule(algorithm) => &algorithm.name,
            Self::SubtypeConstraint(constraint) => &constraint.name,
        }
    }
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    pub body: TypeBody,
    pub rules: Vec<DomainRule>,
}

#[derive(Clone, Debug)]
pub enum TypeBody {
    Defined(Type),
    Enumeration(Choices),
    Select(Choices),
}

/// The items of an enumeration or the members of a select.
#[derive(Clone, Debug)]
pub struct Choices {
    pub extensible: bool,
    pub based_on: Option<Name>,
    pub names: Vec<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simple {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String,
    Binary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AggregateKind {
    Array,
    List,
    Set,
    Bag,
}

#[derive(Clone, Debug)]
pub enum Type {
    Simple {
        kind: Simple,
        width: Option<Box<Expression>>,
        fixed: bool,
    },
    Named(Name),
    Aggregate(Box<Aggregate>),
    /// `GENERIC`, `GENERIC_ENTITY` or `AGGREGATE OF`.
    Generic(Offset),
}

#[derive(Clone, Debug)]
pub struct Aggregate {
    pub kind: AggregateKind,
    pub bounds: Option<(Expression, Expression)>,
    pub optional: bool,
    pub unique: bool,
    pub element: Type,
}

#[derive(Clone, Debug)]
pub struct Entity {
    pub name: Name,
    pub is_abstract: bool,
    pub subtypes: Option<SupertypeExpression>,
    pub supertypes: Vec<Name>,
    pub explicit: Vec<Explicit>,
    pub derived: Vec<Derived>,
    pub inverses: Vec<Inverse>,
    pub unique: Vec<UniqueRule>,
    pub rules: Vec<DomainRule>,
}

/// `name`, or `SELF\group.name RENAMED other`.
#[derive(Clone, Debug)]
pub struct AttributeName {
    pub group: Option<Name>,
    pub name: Name,
    pub renamed: Option<Name>,
}

impl AttributeName {
    /// The name that the attribute has from here on.
    pub fn current(&self) -> &Name {
        self.renamed.as_ref().unwrap_or(&self.name)
    }
}

#[derive(Clone, Debug)]
pub struct Explicit {
    pub name: AttributeName,
    pub optional: bool,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Derived {
    pub name: AttributeName,
    pub ty: Type,
    pub value: Expression,
}

#[derive(Clone, Debug)]
pub struct Inverse {
    pub name: AttributeName,
    pub ty: Type,
    pub group: Option<Name>,
    pub attribute: Name,
}

#[derive(Clone, Debug)]
pub struct UniqueRule {
    pub label: Option<Name>,
    pub attributes: Vec<AttributeName>,
}

#[derive(Clone, Debug)]
pub struct DomainRule {
    pub label: Option<Name>,
    pub condition: Expression,
    /// Where its semicolon stands.
    pub end: Offset,
}

#[derive(Clone, Debug)]
pub enum SupertypeExpression {
    Entity(Name),
    OneOf(Vec<Self>),
    And(Vec<Self>),
    AndOr(Vec<Self>),
}

#[derive(Clone, Debug)]
pub struct SubtypeConstraint {
    pub name: Name,
    pub entity: Name,
    pub is_abstract: bool,
    pub total_over: Vec<Name>,
    pub subtypes: Option<SupertypeExpression>,
}

/// A function, a procedure or a global rule.
#[derive(Clone, Debug)]
pub struct Algorithm {
    pub name: Name,
    pub parameters: Vec<Variable>,
    pub result: Option<Type>,
    /// The entities that a rule is `FOR`.
    pub populations: Vec<Name>,
    pub declarations: Vec<Declaration>,
    pub locals: Vec<Variable>,
    pub body: Vec<Statement>,
    pub rules: Vec<DomainRule>,
}

/// A constant, a parameter or a local variable.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub ty: Type,
    pub by_reference: bool,
    pub value: Option<Expression>,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assign { target: Name, qualifiers: Vec<Qualifier>, value: Expression },
    Call { procedure: Name, arguments: Vec<Expression> },
    If { condition: Expression, then: Vec<Self>, otherwise: Vec<Self> },
    Case { selector: Expression, actions: Vec<(Vec<Expression>, Self)>, otherwise: Option<Box<Self>> },
    Repeat(Box<Repeat>),
    Alias { name: Name, target: Expression, body: Vec<Self> },
    Block(Vec<Self>),
    Return(Option<Expression>),
    Escape,
    Skip,
}

#[derive(Clone, Debug)]
pub struct Repeat {
    pub increment: Option<Increment>,
    pub while_condition: Option<Expression>,
    pub until_condition: Option<Expression>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Increment {
    pub variable: Name,
    pub from: Expression,
    pub to: Expression,
    pub by: Option<Expression>,
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub at: Offset,
}

#[derive(Clone, Debug)]
pub enum ExpressionKind {
    Indeterminate,
    Integer(i64),
    Real(f64),
    String(String),
    /// Zeros and ones.
    Binary(String),
    /// Also `SELF`, `TRUE`, `PI` and the other built-in constants.
    Name(Name),
    /// A function call or an entity constructor.
    Call(Name, Vec<Expression>),
    Qualified(Box<Expression>, Vec<Qualifier>),
    /// The operators apply from last to first.
    Unary(Vec<UnaryOperator>, Box<Expression>),
    /// Operators of one precedence, applied from left to right.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    /// Elements, each with its repetition.
    Aggregate(Vec<(Expression, Option<Expression>)>),
    Interval(Box<[Expression; 3]>, [Operator; 2]),
    Query {
        variable: Name,
        source: Box<Expression>,
        condition: Box<Expression>,
    },
}

#[derive(Clone, Debug)]
pub enum Qualifier {
    Attribute(Name),
    Group(Name),
    Index(Expression, Option<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOperator {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Power,
    Times,
    Divide,
    Div,
    Mod,
    And,
    /// `||`
    Combine,
    Plus,
    Minus,
    Or,
    Xor,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    /// `:=:`
    Same,
    /// `:<>:`
    NotSame,
    In,
    Like,
}
