//! The syntax tree. Runs of operators, steps and branches are flat, so its depth follows that of the brackets.

use crate::source::At;

pub(crate) struct Module {
    pub imports: Vec<Name>,
    /// Where it says `units SI;`.
    pub si_units: Option<At>,
    pub functions: Vec<Function>,
    pub statements: Vec<Statement>,
}

#[derive(Clone)]
pub(crate) struct Name {
    pub text: String,
    pub at: At,
}

pub(crate) struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Vec<Statement>,
}

pub(crate) enum Statement {
    Assign(Box<Assignment>),
    Call(Expression),
    Branches(Vec<(Expression, Vec<Statement>)>, Vec<Statement>),
    Loop { at: At, condition: Option<Expression>, step: Vec<Statement>, body: Vec<Statement> },
    Each(Box<EachLoop>),
    Break(At),
    Continue(At),
    Return(At, Vec<Expression>),
}

/// `for (member in source)` or `for (key, member in source)`
pub(crate) struct EachLoop {
    pub key: Option<Name>,
    pub member: Name,
    pub source: Expression,
    pub body: Vec<Statement>,
}

pub(crate) struct Assignment {
    pub at: At,
    /// The type word before the variable.
    pub declared_as: Option<String>,
    pub target: Expression,
    /// The `+` of `+=`.
    pub operator: Option<Binary>,
    pub value: Expression,
}

pub(crate) struct Expression {
    pub at: At,
    pub form: Form,
}

pub(crate) enum Form {
    Literal(Literal),
    Variable(String),
    Call(String, Vec<Expression>),
    /// One expression in parentheses, or the components of a vector.
    Parentheses(Vec<Expression>),
    List(Vec<Expression>),
    /// `(Name = value, ...)`. Named arguments are one of these, after the others.
    Map(Vec<(Name, Expression)>),
    /// The operators from the innermost on.
    Prefixed(Vec<(Unary, At)>, Box<Expression>),
    /// Operators of one precedence, from left to right.
    Chain(Box<Expression>, Vec<(Binary, At, Expression)>),
    /// `a ? b : c ? d : e`
    Choice(Vec<(Expression, Expression)>, Box<Expression>),
    Path(Box<Expression>, Vec<Step>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Literal {
    Integer(i64),
    /// Its bits.
    Real(u64),
    Boolean(bool),
    String(String),
    Enumerator(String),
}

pub(crate) enum Step {
    Index(Expression),
    Attribute(Name),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unary {
    Minus,
    Plus,
    Not,
    Complement,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binary {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Binary {
    /// Each with its spelling and its precedence, which is C's.
    pub const ALL: [(Self, &str, u8); 18] = [
        (Self::Or, "||", 0),
        (Self::And, "&&", 1),
        (Self::BitOr, "|", 2),
        (Self::BitXor, "^", 3),
        (Self::BitAnd, "&", 4),
        (Self::Equal, "==", 5),
        (Self::NotEqual, "!=", 5),
        (Self::Less, "<", 6),
        (Self::AtMost, "<=", 6),
        (Self::Greater, ">", 6),
        (Self::AtLeast, ">=", 6),
        (Self::ShiftLeft, "<<", 7),
        (Self::ShiftRight, ">>", 7),
        (Self::Add, "+", 8),
        (Self::Subtract, "-", 8),
        (Self::Multiply, "*", 9),
        (Self::Divide, "/", 9),
        (Self::Remainder, "%", 9),
    ];

    pub fn spelled(text: &str) -> Option<Self> {
        Self::ALL.iter().find(|known| known.1 == text).map(|known| known.0)
    }

    pub fn spelling(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn precedence(self) -> u8 {
        Self::ALL[self as usize].2
    }

    /// Whether it compares or combines booleans.
    pub fn is_test(self) -> bool {
        matches!(self.precedence(), 0 | 1 | 5 | 6)
    }
}
