# two sites
graph [ directed 0 multigraph 1
  node [ id 0 label "A &#228;" Longitude 8.5 Latitude 50.1 graphics [ x 1 y 2e3 ] ]
  node [ id 1 label "B" ]
  edge [ source 0 target 1 length 80 ]
  edge [ source 1 target 0 ]
]
