Creator "a test"
# The same graph as graph.graphml.
graph [
  multigraph 1
  node [ id 0 label "Köln" Longitude 7.5 Latitude 50 Country "Nowhere" ]
  node [ id 1 label "R&D" Longitude 7.5 Latitude 51 ]
  node [ id 2 label "K&#246;ln" ]
  edge [ source 0 target 1 ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 2 ]
]
