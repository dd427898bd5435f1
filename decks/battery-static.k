*KEYWORD
$ A rigid roller presses 8 mm into the battery module of battery-crush.k, here glued to the floor. The side walls fold,
$ and the lid comes down on the middle cell. The implicit solver finds a static balance at each step. The second
$ command runs the same deck explicitly, slowly enough that inertia hardly counts:
$
$     crumple run decks/battery-static.k
$     crumple run decks/battery-static.k --set imflag=0 -o explicit.out
$
$ The roller's force in bndout is the crushing force. In the explicit run, its first sample is the jolt that starts
$ the roller.
$
$ Units: mm, ms, kg, and so kN, GPa and J.
*TITLE
Battery module crushed statically
*PARAMETER
I imflag           1
$
$ ---- How to solve, how long to run, and what to write
$
*CONTROL_TERMINATION
$ In statics, time only measures the stroke.
$   endtim
      20.0
*CONTROL_IMPLICIT_GENERAL
$ The walls buckle, so the tangent includes the geometric stiffness (igs = 1).
$   imflag       dt0    imform      nsbs       igs
   &imflag      0.25         2         1         1
*CONTROL_IMPLICIT_AUTO
$ The step grows while it converges easily, up to 0.2 mm of stroke, and is cut when it does not.
$    iauto    iteopt    itewin     dtmin     dtmax
         1        11         5     0.001       0.5
*DATABASE_BINARY_D3PLOT
$       dt
       2.0
*DATABASE_GLSTAT
       0.1
*DATABASE_MATSUM
       0.1
*DATABASE_BNDOUT
       0.1
*INCLUDE
battery-mesh.k
$
$ ---- The housing
$
*PART
Housing
$      pid     secid       mid     eosid      hgid
         1         1         1         0         1
*SECTION_SHELL
$    secid    elform      shrf       nip
         1         2    0.8333         5
$       t1        t2        t3        t4
       1.2       1.2       1.2       1.2
*HOURGLASS
$ The stiffness form, because statics has no viscosity.
$     hgid       ihq        qm
         1         4      0.05
*MAT_PIECEWISE_LINEAR_PLASTICITY
$ Round figures for an aluminium sheet: true stress (es) against plastic strain (eps).
$      mid        ro         e        pr      sigy
         1    2.7e-6      70.0      0.33      0.14
$        c         p      lcss      lcsr        vp
       0.0       0.0         0         0       0.0
$     eps1      eps2      eps3      eps4
       0.0      0.04      0.15       1.0
$      es1       es2       es3       es4
      0.14      0.19      0.23       0.3
$
$ ---- The cells
$
*PART
Cells
         2         2         2         0         2
*SECTION_SOLID
$    secid    elform
         2         1
*HOURGLASS
         2         5      0.05
*MAT_PLASTIC_KINEMATIC
$ Each is one soft, plastic block. The figures are made up: fit your own to a test of a cell.
$      mid        ro         e        pr      sigy      etan      beta
         2    2.2e-6       0.5       0.2     0.005      0.02       1.0
$      src       srp        fs
       0.0       0.0       0.0
$
$ ---- The roller
$
*PART
Roller
         3         3         3
*SECTION_SHELL
         3         2
       1.0       1.0       1.0       1.0
*MAT_RIGID
$ The modulus serves only for contact.
$      mid        ro         e        pr
         3   7.85e-6     200.0       0.3
$ It is held in x and y (con1 = 4), and cannot turn (con2 = 7).
$      cmo      con1      con2
       1.0         4         7
$      lco
         0
*DEFINE_CURVE
$ The stroke, which is 8 mm at the end time.
         1
                 0.0                 0.0
                25.0                10.0
*BOUNDARY_PRESCRIBED_MOTION_RIGID
$ The displacement (vad = 2) along z (dof = 3), downwards.
$      pid       dof       vad      lcid        sf
         3         3         2         1      -1.0
$
$ ---- The supports. In statics a part that only contact holds is free until it is touched.
$
*DEFINE_BOX
$ Round the housing's floor and the undersides of the cells.
$    boxid       xmn       xmx       ymn       ymx       zmn       zmx
         1      -1.0     161.0      -1.0      65.0      -1.0       2.0
*SET_NODE_GENERAL
         1
BOX                1
*BOUNDARY_SPC_SET
$     nsid       cid      dofx      dofy      dofz
         1         0         1         1         1
$
$ ---- Contact of the housing with the roller and with the cells, without friction
$
*CONTACT_AUTOMATIC_SURFACE_TO_SURFACE
$     ssid      msid     sstyp     mstyp
         1         3         3         3
$       fs        fd
       0.0       0.0
$ A softer penalty than the default, which is easier on the iterations.
$      sfs       sfm
       0.5       0.5
*CONTACT_AUTOMATIC_SURFACE_TO_SURFACE
         1         2         3         3
       0.0       0.0
$ The penalty follows the softer side's modulus, so the cells' is scaled up.
       0.5      30.0
$     soft
         0
$ A coat of 1 mm on the cells, so that the penalty acts before they overlap.
$   penmax    thkopt    shlthk     snlog      isym     i2d3d    sldthk
       0.0         0         0         0         0         0       1.0
*END
