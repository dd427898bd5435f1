/* Reaches the fields of MUMPS's structure, whose layout changes between versions. Nothing here links to MUMPS. */

#include <dmumps_c.h>
#include <stdint.h>
#include <stdlib.h>

_Static_assert(sizeof(MUMPS_INT) == sizeof(int), "MUMPS must have 32-bit indices");

/* A library of another version writes its own layout before it can be told apart. */
#define ROOM_FOR_OTHER_VERSIONS 65536

const char *crumple_mumps_header_version(void) { return MUMPS_VERSION; }

DMUMPS_STRUC_C *crumple_mumps_new(int communicator) {
    DMUMPS_STRUC_C *id = calloc(1, sizeof *id + ROOM_FOR_OTHER_VERSIONS);
    if (id) {
        id->sym = 2;
        id->par = 1;
        id->comm_fortran = communicator;
    }
    return id;
}

void crumple_mumps_free(DMUMPS_STRUC_C *id) { free(id); }

void crumple_mumps_run(DMUMPS_STRUC_C *id, void (*dmumps)(DMUMPS_STRUC_C *), int job) {
    id->job = job;
    dmumps(id);
}

const char *crumple_mumps_version(const DMUMPS_STRUC_C *id) { return id->version_number; }

/* These three count from 1, as MUMPS's manual does. */
void crumple_mumps_set_icntl(DMUMPS_STRUC_C *id, int number, int value) { id->icntl[number - 1] = value; }
int crumple_mumps_info(const DMUMPS_STRUC_C *id, int number) { return id->info[number - 1]; }
int crumple_mumps_infog(const DMUMPS_STRUC_C *id, int number) { return id->infog[number - 1]; }

void crumple_mumps_set_matrix(DMUMPS_STRUC_C *id, int size, int64_t count, int *rows, int *columns, double *values,
                              int *positions) {
    id->n = size;
    id->nnz_loc = count;
    id->irn_loc = rows;
    id->jcn_loc = columns;
    id->a_loc = values;
    id->perm_in = positions;
}

void crumple_mumps_set_columns(DMUMPS_STRUC_C *id, int count, int given, int *given_rows, double *given_values,
                               int held, int *held_rows, double *held_values) {
    id->nrhs = count;
    id->nloc_rhs = given;
    id->lrhs_loc = given > 0 ? given : 1;
    id->irhs_loc = given_rows;
    id->rhs_loc = given_values;
    id->lsol_loc = held;
    id->isol_loc = held_rows;
    id->sol_loc = held_values;
}
