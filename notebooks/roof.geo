// gmsh -2 -bin roof.geo
SetFactory("OpenCASCADE");
size = 0.6;
Point(1) = {-10, -10 * Sin(0.7), 10 * Cos(0.7)};
Point(2) = {-10, 0, 0};
Point(3) = {-10, 10 * Sin(0.7), 10 * Cos(0.7)};
Circle(1) = {1, 2, 3};
Extrude {20, 0, 0} { Curve{1}; }
Cylinder(1) = {0, 0, 8, 0, 0, 4, 1.5};
roof() = BooleanDifference{ Surface{1}; Delete; }{ Volume{1}; Delete; };
rim() = Curve In BoundingBox{-2, -2, 0, 2, 2, 20};
Physical Surface("roof") = roof();
Physical Curve("rim") = rim();
Physical Curve("ends") = {Curve In BoundingBox{-11, -9, 0, -9, 9, 20}, Curve In BoundingBox{9, -9, 0, 11, 9, 20}};
Physical Point("anchor") = Point In BoundingBox{-11, -9, 1, -9, 0, 20};
MeshSize{ PointsOf{ Surface{roof()}; } } = size;
MeshSize{ PointsOf{ Curve{rim()}; } } = size / 4;
