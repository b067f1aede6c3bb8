graph [ label "Net"
 node [ id 0 label "Z&uuml;rich" Latitude 47.4 Longitude 8.5 graphics [ x 1 ] ]
 node [ id 1 label "Bern" Latitude 46.9 Longitude 7.4 ]
 node [ id 2 ]
 edge [ source 0 target 1 LinkSpeedRaw 1e9 ]
 edge [ source 1 target 2 length 4 ]
]
