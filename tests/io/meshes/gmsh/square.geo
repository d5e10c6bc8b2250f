// Gmsh 4.15 wrote the files beside this one:
//   gmsh square.geo -2 -part 2 -part_ghosts -order 2 -format msh41 -bin -o binary-41.msh
//   gmsh square.geo -2 -part 2 -part_ghosts -format msh41 -o text-41.msh
//   gmsh square.geo -2 -part 2 -part_ghosts -format msh40 -o text-40.msh
//   gmsh square.geo -2 -part 2 -part_ghosts -format msh22 -o text-22.msh
Point(1) = {0, 0, 0};
Extrude {1, 0, 0} { Point{1}; Layers{2}; }
Extrude {0, 1, 0} { Curve{1}; Layers{2}; }
Physical Curve("floor", 1) = {1};
Physical Surface("plate", 2) = {5};
