#pragma once

#include <vector>

#include "topology/faces.hpp"

namespace cupcap {

/// Which edges of a complex of cubes must run from their higher vertex to their lower, so that
/// opposite edges of every square point the same way. The first of each class of parallel edges
/// runs upwards. Throws BadFace, with an edge, if a class comes back to that edge reversed.
std::vector<bool> reversed_edges(const Faces& faces);

}  // namespace cupcap
