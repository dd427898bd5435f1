*KEYWORD
$ A shoe wipes a strip of high-strength steel, 1 mm thick, a quarter turn round a die of radius 20 mm. That is run
$ explicitly. Then the tools let go, and the strip springs back in implicit static steps. Half of a U is modelled.
$
$     crumple run decks/strip-springback.k
$
$ The state at 20 ms is the strip in the tools, and the last one is the free strip.
$
$ Units: mm, ms, kg, and so kN, GPa and J.
*TITLE
Strip formed explicitly, with implicit springback
$
$ ---- How long to run, and what to write
$
*CONTROL_TERMINATION
$ The end of the forming.
$   endtim
      20.0
*CONTROL_IMPLICIT_GENERAL
$ With imflag = 2, nsbs static steps of dt0 follow the explicit run.
$   imflag       dt0    imform      nsbs
         2       1.0         2         4
*DATABASE_BINARY_D3PLOT
$       dt
       2.0
*DATABASE_GLSTAT
       0.1
*DATABASE_MATSUM
       0.1
*DATABASE_RCFORC
       0.1
*DATABASE_SECFORC
       0.1
*DATABASE_CROSS_SECTION_PLANE
$ The bending moment in the strip, half way round the die.
$     psid       xct       yct       zct       xch       ych       zch
         1      15.0       0.0       0.0      16.0       0.0       0.0
$     xhev      yhev      zhev
       0.0       0.0       0.0
*INCLUDE
strip-mesh.k
$
$ ---- The strip
$
*PART
Strip
$      pid     secid       mid
         1         1         1
*SECTION_SHELL
$ Springback follows from the bending moment, which takes many points through the thickness.
$    secid    elform      shrf       nip
         1        16    0.8333        10
$       t1        t2        t3        t4
       1.0       1.0       1.0       1.0
*MAT_PLASTIC_KINEMATIC
$ Round figures, with isotropic hardening (beta = 1).
$      mid        ro         e        pr      sigy      etan      beta
         1   7.85e-6     210.0       0.3       0.6       4.0       1.0
$      src       srp        fs
       0.0       0.0       0.0
*BOUNDARY_SPC_SET
$ Set 1 is the plane of symmetry, x = 0. Set 2 is the long edges, held as if the strip were part of a wide sheet.
$     nsid       cid      dofx      dofy      dofz     dofrx     dofry     dofrz
         1         0         1         0         0         0         1         1
         2         0         0         1         0         1         0         1
*DAMPING_GLOBAL
$ Vibration during the forming would bend the strip further than the die does.
$     lcid    valdmp
         0       1.0
$
$ ---- The springback
$
*SET_PART_LIST
         1
         1
*INTERFACE_SPRINGBACK_SEAMLESS
$     psid
         1
$ The supports above stay. Without the tools the strip could still move along z, so one node is held (tc = 3).
$      nid        tc        rc
         1         3         0
$
$ ---- The tools
$
*PART
Die
         2         2         2
*PART_INERTIA
Shoe
         3         2         3
$ A rigid body turns about its centre of mass, so that is put on the die's axis.
$       xc        yc        zc        tm
       0.0       6.0       0.0       0.1
$      ixx       ixy       ixz       iyy       iyz       izz
       1.0       0.0       0.0       1.0       0.0       1.0
$      vtx       vty       vtz       vrx       vry       vrz
       0.0       0.0       0.0       0.0       0.0       0.0
*SECTION_SHELL
         2         2
       1.0       1.0       1.0       1.0
*MAT_RIGID
$      mid        ro         e        pr
         2   7.85e-6     210.0       0.3
$      cmo      con1      con2
       1.0         7         7
$      lco
         0
*MAT_RIGID
$ The shoe is free to turn about y only.
         3   7.85e-6     210.0       0.3
       1.0         7         6
         0
*DEFINE_CURVE_SMOOTH
$ A rate of turn that rises and falls over 6 ms each, and covers a quarter turn.
$     lcid      sidr      dist    tstart      tend     trise
         1         0    1.5708       0.0      20.0       6.0
*BOUNDARY_PRESCRIBED_MOTION_RIGID
$      pid       dof       vad      lcid        sf
         3         6         0         1       1.0
$
$ ---- Contact of the strip with each tool. The shoe's friction keeps the strip taut on the die.
$
*CONTACT_FORMING_ONE_WAY_SURFACE_TO_SURFACE
$     ssid      msid     sstyp     mstyp
         1         2         3         3
$       fs        fd        dc        vc       vdc
       0.1       0.1       0.0       0.0      20.0
$      sfs       sfm
       1.0       1.0
*CONTACT_FORMING_ONE_WAY_SURFACE_TO_SURFACE
         1         3         3         3
       0.2       0.2       0.0       0.0      20.0
       1.0       1.0
*END
