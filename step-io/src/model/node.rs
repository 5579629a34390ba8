//! Decodes cells, and copies trees of them.

use super::Model;
use super::cell::{Block, Cell, rare, tag};
use crate::Logical;
use crate::schema::Type;

/// A cell with what is needed to decode it.
#[derive(Clone, Copy)]
pub(crate) struct At<'m> {
    pub model: &'m Model,
    pub block: &'m Block,
    pub cell: Cell,
}

/// The cells of an aggregate, gaps included.
#[derive(Clone, Copy)]
pub(crate) struct Run<'m> {
    pub model: &'m Model,
    pub block: &'m Block,
    pub cells: &'m [Cell],
    pub live: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Node<'m> {
    Unset,
    Star,
    Hole,
    Logical(Logical),
    Integer(i64),
    Real(f64),
    Reference(u32),
    Dangling(u64),
    Enumerator(&'m str),
    String(&'m str),
    Binary(&'m str),
    Word(&'m str),
    List(Run<'m>),
    Typed(u16, At<'m>),
    /// A name and its list of arguments.
    Call(&'m str, At<'m>),
    Invalid(At<'m>),
}

impl<'m> Run<'m> {
    #[inline]
    pub fn at(self, cell: Cell) -> At<'m> {
        At { model: self.model, block: self.block, cell }
    }

    #[inline]
    pub fn len(self) -> usize {
        self.live
    }

    /// The members, bad ones included.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = At<'m>> {
        self.cells.iter().filter(|&&cell| cell != Cell::HOLE).map(move |&cell| self.at(cell))
    }
}

impl<'m> At<'m> {
    #[inline]
    fn part(self, position: usize) -> Self {
        Self { cell: self.block.cells[self.cell.long() as usize + position], ..self }
    }

    fn text(self) -> &'m str {
        if let Node::String(text) = self.node() { text } else { "" }
    }

    #[inline]
    pub fn node(self) -> Node<'m> {
        let Self { model, block, cell } = self;
        let (short, long) = (usize::from(cell.short()), cell.long() as usize);
        match cell.tag() {
            tag::MARK => match cell {
                Cell::UNSET => Node::Unset,
                Cell::STAR => Node::Star,
                Cell::FALSE => Node::Logical(Logical::False),
                Cell::TRUE => Node::Logical(Logical::True),
                Cell::UNKNOWN => Node::Logical(Logical::Unknown),
                _ => Node::Hole,
            },
            tag::INTEGER => Node::Integer((cell.bits() as i64) << 16 >> 16),
            tag::REFERENCE => Node::Reference(cell.long()),
            tag::ENUMERATOR => match model.schema().types()[short] {
                Type::Enumeration(enumeration) => Node::Enumerator(enumeration.items()[long]),
                _ => Node::Unset,
            },
            tag::SOURCE => {
                let start = (cell.bits() & ((1 << 36) - 1)) as usize;
                Node::String(str::from_utf8(&model.source.text[start..start + (short >> 4)]).unwrap_or_default())
            }
            tag::TEXT => Node::String(&block.text[long..long + short]),
            tag::LIST => Node::List(Run { model, block, cells: &block.cells[long..long + short], live: short }),
            tag::TYPED => Node::Typed(cell.short(), self.part(0)),
            tag::EDITED | tag::RARE | tag::PENDING => self.unusual_node(),
            _ => Node::Real(f64::from_bits(cell.bits())),
        }
    }

    fn unusual_node(self) -> Node<'m> {
        let Self { model, block, cell } = self;
        if let Some(index) = cell.as_edited() {
            return model.edited[index].node(model);
        }
        if let Some((cells, live)) = block.members(cell) {
            return Node::List(Run { model, block, cells: &block.cells[cells], live });
        }
        let number = |position| self.part(position).cell.long() as usize;
        match cell.short() {
            _ if cell.is_pending() => Node::Unset,
            rare::WIDE_INTEGER => Node::Integer(block.wide(cell.long() as usize) as i64),
            rare::LONG_TEXT => Node::String(&block.text[number(0)..number(0) + number(1)]),
            rare::BINARY => Node::Binary(self.part(0).text()),
            rare::INVALID => Node::Invalid(self.part(0)),
            rare::WORD => Node::Word(self.part(0).text()),
            rare::CALL => Node::Call(self.part(0).text(), self.part(1)),
            _ => Node::Dangling(block.wide(cell.long() as usize)),
        }
    }

    /// Calls `found` with each instance referred to, and whether the reference is in a value that fits its type.
    #[inline]
    pub fn each_reference(self, fits: bool, found: &mut impl FnMut(u32, bool)) {
        if let Some(slot) = self.cell.as_reference() {
            found(slot, fits);
        } else if self.cell.is_compound() {
            self.each_nested_reference(fits, found);
        }
    }

    fn each_nested_reference(self, fits: bool, found: &mut impl FnMut(u32, bool)) {
        match self.node() {
            Node::Reference(slot) => found(slot, fits),
            Node::List(run) => run.cells.iter().for_each(|&cell| run.at(cell).each_reference(fits, found)),
            Node::Typed(_, inner) => inner.each_reference(fits, found),
            Node::Call(_, inner) | Node::Invalid(inner) => inner.each_reference(false, found),
            _ => {}
        }
    }

    /// Copies the value into `block`, with each reference replaced by what `link` gives for it. `None` drops a
    /// member from its aggregate, or else the whole value.
    pub fn copy_into(self, block: &mut Block, link: &mut impl FnMut(Node, &mut Block) -> Option<Cell>) -> Option<Cell> {
        Some(match self.node() {
            node @ (Node::Reference(_) | Node::Dangling(_)) => link(node, block)?,
            Node::Integer(value) => block.integer(value),
            Node::String(text) => block.string(text),
            Node::Binary(digits) => block.rare_text(rare::BINARY, digits),
            Node::Word(text) => block.rare_text(rare::WORD, text),
            Node::List(run) => {
                let members: Vec<Cell> = run.iter().filter_map(|member| member.copy_into(block, link)).collect();
                block.list(&members)
            }
            Node::Typed(ty, inner) => {
                let inner = inner.copy_into(block, link)?;
                block.typed(ty, inner)
            }
            Node::Call(name, arguments) => {
                let parts = [block.string(name), arguments.copy_into(block, link)?];
                block.rare(rare::CALL, &parts)
            }
            Node::Invalid(inner) => {
                let inner = inner.copy_into(block, link)?;
                block.invalid(inner)
            }
            _ => self.cell,
        })
    }

    /// [`At::copy_into`] within one model, without the references to instances that `keep` refuses.
    pub fn filter_into(self, block: &mut Block, keep: impl Fn(u32) -> bool) -> Option<Cell> {
        self.copy_into(block, &mut |node, block| match node {
            Node::Reference(slot) => keep(slot).then(|| Cell::reference(slot)),
            Node::Dangling(number) => Some(block.rare(rare::DANGLING, &Block::halves(number))),
            _ => None,
        })
    }
}
