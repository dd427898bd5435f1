//! The order of elimination of the whole matrix. Packaged MUMPS often lacks METIS, and the graph of blocks is a
//! fraction of the graph of equations that it would order.

use super::ranks::Ranks;
use crate::ordering::{inverse, nested_dissection};
use crate::{BlockMatrix, Error, Spread};

/// On the first rank, each equation's place in the order, from 1; on the others, nothing.
pub fn positions(ranks: &Ranks, matrix: &BlockMatrix, spread: &Spread, size: usize) -> Result<Vec<i32>, Error> {
    // A block goes by its first equation.
    let name = |block: usize| spread.global[matrix.equations(block).start];
    let blocks = 0..matrix.block_count();
    let owned = blocks.clone().take_while(|&block| matrix.equations(block).start < spread.owned);
    let firsts = ranks.gather(&owned.map(name).collect::<Vec<_>>())?;
    let mut pairs = Vec::new();
    for block in blocks {
        let earlier = matrix.neighbours(block).iter().take_while(|&&other| (other as usize) < block);
        pairs.extend(earlier.flat_map(|&other| [name(block), name(other as usize)]));
    }
    let pairs = ranks.gather(&pairs)?;
    ranks.agree(if ranks.rank() == 0 { dissect(&firsts, &pairs, size) } else { Ok(Vec::new()) })
}

fn dissect(firsts: &[u32], pairs: &[u32], size: usize) -> Result<Vec<i32>, Error> {
    let equations = |block: usize| firsts[block] as usize..firsts.get(block + 1).map_or(size, |&next| next as usize);
    let mut blocks = vec![0; size];
    (0..firsts.len()).for_each(|block| blocks[equations(block)].fill(block as u32));
    let mut neighbours = vec![Vec::new(); firsts.len()];
    for pair in pairs.chunks(2) {
        let (a, b) = (blocks[pair[0] as usize], blocks[pair[1] as usize]);
        neighbours[a as usize].push(b);
        neighbours[b as usize].push(a);
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    let order = nested_dissection(firsts.len(), |block| equations(block).len(), |block| &neighbours[block])?;
    let order: Vec<usize> = order.into_iter().flat_map(equations).collect();
    Ok(inverse(&order).into_iter().map(|position| position as i32 + 1).collect())
}
