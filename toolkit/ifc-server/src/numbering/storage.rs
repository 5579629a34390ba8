//! The rows of `ifc.numbering`, whose form `migrations/2.sql` describes. Only those that change are written.

use std::collections::BTreeMap;

use postgres::{GenericClient, Transaction};

use super::Numbering;
use crate::error::{Error, OrFail, Result};

/// The ids of one row.
const SPAN: u64 = 4096;

/// By first id, the steps.
type Rows = BTreeMap<i64, Vec<u8>>;

impl Numbering {
    pub fn load(client: &mut impl GenericClient, project: i32, revision: i32) -> Result<Self> {
        let mut numbering = Self::default();
        for (first_id, steps) in rows(client, project, revision)? {
            let damaged = || Error::internal("a row of ifc.numbering was changed from outside");
            numbering.decode(first_id as u64, &steps).ok_or_else(damaged)?;
        }
        Ok(numbering)
    }

    /// Makes it that of a new revision.
    pub fn store(&self, transaction: &mut Transaction, project: i32, revision: i32) -> Result<()> {
        let old = rows(transaction, project, revision)?;
        let new = self.encode();
        let differing = |rows: &Rows, others: &Rows| -> (Vec<i64>, Vec<Vec<u8>>) {
            rows.clone().into_iter().filter(|(first_id, steps)| others.get(first_id) != Some(steps)).unzip()
        };
        let (ended, _) = differing(&old, &new);
        let end = "UPDATE ifc.numbering SET until = $2 WHERE project = $1 AND until IS NULL AND first_id = ANY ($3)";
        transaction.execute(end, &[&project, &revision, &ended]).or_fail()?;
        let (first_ids, steps) = differing(&new, &old);
        let insert = "INSERT INTO ifc.numbering (project, since, first_id, steps) \
            SELECT $1, $2, * FROM unnest($3::bigint[], $4::bytea[])";
        transaction.execute(insert, &[&project, &revision, &first_ids, &steps]).map(drop).or_fail()
    }

    fn encode(&self) -> Rows {
        let mut pairs: Vec<(u64, u64)> = self.0.iter().map(|(&id, &number)| (id, number)).collect();
        pairs.sort_unstable();
        let mut rows = Rows::new();
        for pairs in pairs.chunk_by(|left, right| left.0 / SPAN == right.0 / SPAN) {
            let mut last_id = pairs[0].0 / SPAN * SPAN;
            let mut last_number = 0;
            let steps = rows.entry(last_id as i64).or_default();
            for &(id, number) in pairs {
                let step = number as i64 - last_number as i64;
                put(id - last_id, steps);
                put(((step << 1) ^ (step >> 63)) as u64, steps);
                (last_id, last_number) = (id, number);
            }
        }
        rows
    }

    fn decode(&mut self, mut id: u64, mut steps: &[u8]) -> Option<()> {
        let mut number = 0u64;
        while !steps.is_empty() {
            id = id.checked_add(take(&mut steps)?)?;
            let zigzag = take(&mut steps)?;
            number = number.checked_add_signed((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))?;
            self.0.insert(id, number);
        }
        Some(())
    }
}

fn rows(client: &mut impl GenericClient, project: i32, revision: i32) -> Result<Rows> {
    let query = "SELECT first_id, steps FROM ifc.numbering \
        WHERE project = $1 AND since <= $2 AND (until IS NULL OR until > $2)";
    let found = client.query(query, &[&project, &revision]).or_fail()?;
    Ok(found.into_iter().map(|row| (row.get(0), row.get(1))).collect())
}

fn put(mut value: u64, out: &mut Vec<u8>) {
    while value > 127 {
        out.push(value as u8 | 128);
        value >>= 7;
    }
    out.push(value as u8);
}

fn take(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 127) << shift;
        if byte < 128 {
            return Some(value);
        }
    }
    None
}
