//! An order of elimination that keeps the factors sparse, by METIS's nested dissection.

use crate::{Error, zeros};
use metis_sys::idx_t;
use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

/// METIS draws on one random sequence for the whole process, so calls at the same time would not repeat.
static METIS: Mutex<()> = Mutex::new(());

/// The blocks in their order of elimination. `neighbours` must be distinct and mutual, and may include the block.
pub fn nested_dissection<'a>(
    block_count: usize,
    size: impl Fn(usize) -> usize,
    neighbours: impl Fn(usize) -> &'a [u32],
) -> Result<Vec<usize>, Error> {
    let most_edges: usize = (0..block_count).map(|block| neighbours(block).len()).sum();
    Error::unless(most_edges <= idx_t::MAX as usize, "the matrix is too large for METIS's 32-bit indices")?;
    let (mut starts, mut edges) = (vec![0], crate::with_room(most_edges)?);
    for block in 0..block_count {
        edges.extend(neighbours(block).iter().filter(|&&other| other as usize != block).map(|&other| other as idx_t));
        starts.push(edges.len() as idx_t);
    }
    if edges.is_empty() {
        return Ok((0..block_count).collect());
    }
    let mut weights: Vec<idx_t> = (0..block_count).map(|block| size(block) as idx_t).collect();
    let (mut order, mut positions) = (zeros(block_count)?, zeros(block_count)?);
    let _alone = METIS.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: the graph is in compressed rows, symmetric and without loops; the other arrays have a value for each
    // vertex; and null options are the defaults.
    let status = unsafe {
        metis_sys::METIS_NodeND(
            &mut (block_count as idx_t),
            starts.as_mut_ptr(),
            edges.as_mut_ptr(),
            weights.as_mut_ptr(),
            null_mut(),
            order.as_mut_ptr(),
            positions.as_mut_ptr(),
        )
    };
    match status {
        metis_sys::rstatus_et_METIS_OK => Ok(order.into_iter().map(|block| block as usize).collect()),
        metis_sys::rstatus_et_METIS_ERROR_MEMORY => Err(Error::Memory),
        _ => Err(Error::Failed(format!("METIS gave the status {status}"))),
    }
}

/// The position of each item in `order`.
pub fn inverse(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    for (position, &item) in order.iter().enumerate() {
        positions[item] = position;
    }
    positions
}
