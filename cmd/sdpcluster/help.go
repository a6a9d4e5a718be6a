package main

const overview = `sdpcluster clusters a weighted graph and proves how good the clusters are.

Usage:
  sdpcluster cluster -k K [flags] FILE     find K clusters, and bound all others
  sdpcluster certify [flags] FILE LABELS   judge a clustering made by any tool
  sdpcluster verify FILE PROOF             check a proof that -proof saved
  sdpcluster compare LABELS LABELS         score how well two clusterings agree
  sdpcluster generate [flags]              draw a graph with known clusters
  sdpcluster help COMMAND                  show a command's flags and examples
  sdpcluster version

Examples:
  sdpcluster cluster -k 3 edges.csv
  sdpcluster cluster -k auto -points -standardize -plot clusters.png table.csv
  sdpcluster certify -objective normalized network.gml louvain.csv
  sdpcluster generate -n 200 -k 5 | sdpcluster cluster -k 5 -json -

The exit status is 0 with a result, 1 for bad input, 2 for bad usage, and 130
after Ctrl-C, which still writes the best result so far.
`

// helpPage is the text above and below a command's flags.
type helpPage struct{ about, examples string }

var commandHelp = map[string]helpPage{
	"cluster": {`Usage: sdpcluster cluster -k K [flags] FILE

Finds K clusters, and either proves them optimal or bounds how much better any
others could be. FILE is an edge list, a matrix as text, Matrix Market, .npy,
GML, GraphML, Pajek or METIS, with or without gzip; - is standard input. Flags
may come before or after it.

Standard output is CSV, "node,cluster", in the file's order of nodes. Clusters
count from 0, largest first, and -1 is unassigned. The summary goes to
standard error.
`, `  sdpcluster cluster -k 3 edges.csv
  sdpcluster cluster -k 12 -objective normalized -o teams.csv football.gml
  sdpcluster cluster -k 5 -method exact -proof proof.npz weights.npy
  sdpcluster cluster -k 4 -assign-all -min-size 20 -links pairs.csv edges.csv
  sdpcluster cluster -k auto -plot blocks.svg network.graphml
  sdpcluster cluster -k 4 -draw map.svg -export gephi.gexf edges.csv
  sdpcluster cluster -k 3 -points -standardize -drop class table.csv
  sdpcluster cluster -k 4 -distances -affinity linear distances.csv
`},
	"certify": {`Usage: sdpcluster certify [flags] FILE LABELS

Proves a clustering optimal or gives its gap, and names a better one if the
search finds one. FILE is as for "cluster". LABELS holds "node,cluster" rows,
"node label" pairs, or one label a line in FILE's order of nodes; -1 leaves a
node unassigned. Either may be -, for standard input.

The output is as for "cluster", and describes the clustering that was given.
`, `  sdpcluster certify edges.csv labels.csv
  sdpcluster certify -objective normalized -better best.csv net.gml leiden.txt
  sdpcluster certify -method exact -max-size 30 edges.csv labels.csv
  sdpcluster certify -points -affinity linear table.csv kmeans.npy
`},
	"verify":  verifyHelp,
	"compare": compareHelp,
	"generate": {`Usage: sdpcluster generate [flags]

Draws a random graph with planted clusters, and writes it and its true labels.
`, `  sdpcluster generate -n 200 -k 5 -o graph.txt -labels truth.csv
  sdpcluster generate -model dense -n 1000 -size 200 -o w.npy > truth.csv
  sdpcluster generate -n 100000 -k 1000 -p 0.85 -noise 10 -shuffle > large.txt
`},
}
