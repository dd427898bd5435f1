//! Factors on one rank, against closed forms.

use crumple_sparse::{BlockMatrix, Error, Factors};
use std::f64::consts::PI;

/// The five-point Laplacian of a square grid, cut into blocks of every size, plus an antisymmetric part.
fn laplacian(side: usize, skew: f64) -> BlockMatrix {
    let (mut sizes, mut homes) = (Vec::new(), Vec::new());
    while homes.len() < side * side {
        let size = (sizes.len() % 6 + 1).min(side * side - homes.len());
        homes.extend((0..size).map(|within| (sizes.len(), within)));
        sizes.push(size as u8);
    }
    let mut entries = Vec::new();
    for point in 0..side * side {
        entries.push((point, point, 4.0));
        for (exists, next) in [(point % side + 1 < side, point + 1), (point / side + 1 < side, point + side)] {
            if exists {
                entries.extend([(point, next, -1.0 + skew), (next, point, -1.0 - skew)]);
            }
        }
    }
    let mut neighbours = vec![Vec::new(); sizes.len()];
    entries.iter().for_each(|&(row, column, _)| neighbours[homes[row].0].push(homes[column].0 as u32));
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    let mut matrix = BlockMatrix::new(&sizes, &neighbours);
    for (row, column, value) in entries {
        let ((row, i), (column, j)) = (homes[row], homes[column]);
        let start = matrix.find(row as u32, column as u32).unwrap();
        matrix.values_mut()[start + i * usize::from(sizes[column]) + j] = value;
    }
    matrix
}

/// An eigenvalue of the Laplacian and its vector; waves count from 1.
fn mode(side: usize, waves: [usize; 2]) -> (f64, Vec<f64>) {
    let [a, b] = waves.map(|count| PI * count as f64 / (side + 1) as f64);
    let at = |point: usize| (a * (point % side + 1) as f64).sin() * (b * (point / side + 1) as f64).sin();
    (4.0 - 2.0 * a.cos() - 2.0 * b.cos(), (0..side * side).map(at).collect())
}

#[test]
fn negative_pivots_count_the_eigenvalues_below_the_shift() {
    let (side, matrix) = (20, laplacian(20, 0.25));
    let eigenvalues: Vec<f64> = (0..side * side).map(|k| mode(side, [k % side + 1, k / side + 1]).0).collect();
    let mut factors = Factors::on_one_rank(&matrix, 1).unwrap();
    for level in [0.0, 0.31, 2.47, 5.13, 9.0] {
        let below = eigenvalues.iter().filter(|&&value| value < level).count();
        assert_eq!(factors.factor(&matrix, &vec![-level; side * side]), Ok(below));
    }
}

#[test]
fn a_solve_divides_a_mode_by_its_eigenvalue() {
    let (side, matrix) = (40, laplacian(40, 0.25));
    for (threads, count, shift) in [(1, 1, 0.0), (1, 2, -0.02), (2, 1, -0.02), (3, 19, 0.5)] {
        let modes: Vec<_> = (1..=count).map(|waves| mode(side, [waves, 3])).collect();
        let mut columns: Vec<f64> = modes.iter().flat_map(|(_, shape)| shape.clone()).collect();
        let mut factors = Factors::on_one_rank(&matrix, threads).unwrap();
        factors.factor(&matrix, &vec![shift; side * side]).unwrap();
        factors.solve(&mut columns, count).unwrap();
        for (column, (eigenvalue, shape)) in columns.chunks(side * side).zip(&modes) {
            assert!(column.iter().zip(shape).all(|(x, b)| (x * (eigenvalue + shift) - b).abs() < 1e-10));
        }
    }
}

#[test]
fn each_equation_gets_its_own_shift() {
    let matrix = laplacian(9, 0.0);
    let shift: Vec<f64> = (0..81).map(f64::from).collect();
    let mut column: Vec<f64> = matrix.multiply(&[1.0; 81]).iter().zip(&shift).map(|(a, b)| a + b).collect();
    let mut factors = Factors::on_one_rank(&matrix, 1).unwrap();
    factors.factor(&matrix, &shift).unwrap();
    factors.solve(&mut column, 1).unwrap();
    assert!(column.iter().all(|x| (x - 1.0).abs() < 1e-13));
}

#[test]
fn threads_share_a_large_indefinite_matrix() {
    let (side, level) = (150, 0.004);
    let matrix = laplacian(side, 0.25);
    let below = (0..100).filter(|k| mode(side, [k % 10 + 1, k / 10 + 1]).0 < level).count();
    let modes: Vec<_> = (1..=17).map(|waves| mode(side, [waves, 1])).collect();
    for threads in [1, 2, 5] {
        let mut columns: Vec<f64> = modes.iter().flat_map(|(_, shape)| shape.clone()).collect();
        let mut factors = Factors::on_one_rank(&matrix, threads).unwrap();
        assert_eq!(factors.factor(&matrix, &vec![-level; side * side]), Ok(below));
        factors.solve(&mut columns, modes.len()).unwrap();
        for (column, (eigenvalue, shape)) in columns.chunks(side * side).zip(&modes) {
            assert!(column.iter().zip(shape).all(|(x, b)| (x * (eigenvalue - level) - b).abs() < 1e-8));
        }
    }
}

#[test]
fn threads_repeat_their_bits() {
    let matrix = laplacian(150, 0.0);
    let solution = || {
        let mut column = vec![1.0; matrix.size()];
        let mut factors = Factors::on_one_rank(&matrix, 3).unwrap();
        factors.factor(&matrix, &column).unwrap();
        factors.solve(&mut column, 1).unwrap();
        column
    };
    assert!(solution() == solution());
}

#[test]
fn a_product_keeps_the_unsymmetric_part() {
    let mut matrix = BlockMatrix::new(&[1, 2], &[vec![0, 1], vec![0, 1]]);
    for (row, column, block) in [(0, 0, &[1.][..]), (0, 1, &[2., 3.]), (1, 0, &[4., 7.]), (1, 1, &[5., 6., 8., 9.])] {
        let start = matrix.find(row, column).unwrap();
        matrix.values_mut()[start..][..block.len()].copy_from_slice(block);
    }
    assert_eq!(matrix.multiply(&[100.0, 10.0, 1.0]), [123.0, 456.0, 789.0]);
    matrix.clear();
    assert_eq!(matrix.multiply(&[100.0, 10.0, 1.0]), [0.0; 3]);
}

#[test]
fn no_equations_are_solved() {
    let matrix = BlockMatrix::new(&[], &[]);
    let mut factors = Factors::on_one_rank(&matrix, 2).unwrap();
    assert_eq!(factors.factor(&matrix, &[]), Ok(0));
    assert_eq!(factors.solve(&mut [], 3), Ok(()));
}

#[test]
fn only_a_zero_or_non_finite_pivot_is_singular() {
    let matrix = BlockMatrix::new(&[1, 1], &[vec![0], vec![1]]);
    let mut factors = Factors::on_one_rank(&matrix, 1).unwrap();
    for pivot in [0.0, f64::NAN, f64::INFINITY] {
        assert_eq!(factors.factor(&matrix, &[1.0, pivot]), Err(Error::Singular));
        assert!(matches!(factors.solve(&mut [1.0; 2], 1), Err(Error::Failed(_))));
    }
    assert_eq!(factors.factor(&matrix, &[1.0, -1e-200]), Ok(1));
    let mut column = [2.0, 1e-200];
    factors.solve(&mut column, 1).unwrap();
    assert_eq!(column, [2.0, -1.0]);
}

#[test]
fn arguments_that_do_not_fit_are_refused() {
    let patterns: [(&[u8], &[Vec<u32>]); 6] = [
        (&[7], &[vec![0]]),
        (&[1], &[vec![]]),
        (&[1], &[vec![0, 1]]),
        (&[1, 1], &[vec![0]]),
        (&[1, 1], &[vec![0, 1], vec![1]]),
        (&[1, 1], &[vec![1, 0], vec![0, 1]]),
    ];
    for (sizes, neighbours) in patterns {
        assert!(matches!(Factors::on_one_rank(&BlockMatrix::new(sizes, neighbours), 1), Err(Error::Failed(_))));
    }
    let matrix = laplacian(3, 0.0);
    let mut factors = Factors::on_one_rank(&matrix, 1).unwrap();
    assert!(matches!(factors.factor(&laplacian(4, 0.0), &[0.0; 9]), Err(Error::Failed(_))));
    assert!(matches!(factors.factor(&matrix, &[0.0; 8]), Err(Error::Failed(_))));
    factors.factor(&matrix, &[0.0; 9]).unwrap();
    assert!(matches!(factors.solve(&mut [0.0; 9], 2), Err(Error::Failed(_))));
}
