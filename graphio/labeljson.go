package graphio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sdpcluster/sdpcluster/graphio/internal/jsonscan"
	"github.com/sdpcluster/sdpcluster/graphio/internal/list"
	"github.com/sdpcluster/sdpcluster/graphio/internal/message"
	"github.com/sdpcluster/sdpcluster/graphio/internal/text"
)

var errLabelsJSON = errors.New(`expected JSON that is a list of labels or of clusters, gives each node its label as {"node": label}, ` +
	`has equally long lists "nodes" and "labels", or has one list of clusters under a key`)

func (l *labeler) readJSON() error {
	s := jsonscan.New(l.in)
	v, err := s.Value()
	if err = cmp.Or(err, s.End()); err != nil {
		return err
	}
	return l.setJSON(v)
}

func (l *labeler) setJSON(v jsonscan.Value) error {
	areAll := func(kind jsonscan.Kind) bool {
		return list.All(v.Items, func(item jsonscan.Value) bool { return item.Kind == kind })
	}
	switch nodes, labels := v.Get("nodes"), v.Get("labels"); {
	case len(v.Items) == 0:
	case labels.Kind == jsonscan.Array:
		return l.setJSONLists(nodes, labels)
	case list.All(v.Items, jsonscan.Value.IsScalar) && v.Kind == jsonscan.Array:
		return l.setJSONLists(jsonscan.Value{}, v)
	case list.All(v.Items, jsonscan.Value.IsScalar):
		return eachItem(v, func(_ int, item jsonscan.Value) error { return l.setByName(string(text.Clean(item.Key)), item.Name()) })
	case v.Kind == jsonscan.Object && list.Count(v.Items, isListOfLists) == 1 && (len(v.Items) == 1 || !areAll(jsonscan.Array) || nodes.Kind != jsonscan.Null): // as cdlib writes it
		clusters := v.Items[slices.IndexFunc(v.Items, isListOfLists)]
		l.in.Remarkf("read the clusters under %s", message.Quote(clusters.Key))
		return l.setJSON(clusters)
	case areAll(jsonscan.Array) && nodes.Kind == jsonscan.Null:
		defer l.leaveOthersOut()
		return eachItem(v, func(i int, cluster jsonscan.Value) error { return l.setCluster(jsonNames(cluster), i) })
	case areAll(jsonscan.Object) && v.Kind == jsonscan.Array:
		return eachItem(v, func(_ int, record jsonscan.Value) error { return l.setJSONRecord(record) })
	case areAll(jsonscan.Object) && len(v.Items) == 1: // a table of one column from pandas
		return l.setJSON(v.Items[0])
	}
	return errLabelsJSON
}

func isListOfLists(v jsonscan.Value) bool {
	return v.Kind == jsonscan.Array && len(v.Items) > 0 && list.All(v.Items, func(item jsonscan.Value) bool { return item.Kind == jsonscan.Array })
}

func eachItem(v jsonscan.Value, set func(i int, item jsonscan.Value) error) error {
	for i, item := range v.Items {
		if err := set(i, item); err != nil {
			return message.LineError(item.Line, "%w", err)
		}
	}
	return nil
}

func jsonNames(v jsonscan.Value) []string {
	names := make([]string, len(v.Items))
	for i, item := range v.Items {
		names[i] = item.Name()
	}
	return names
}

func (l *labeler) setJSONLists(nodes, labels jsonscan.Value) error {
	switch {
	case !list.All(labels.Items, jsonscan.Value.IsScalar):
		return errLabelsJSON
	case nodes.Kind == jsonscan.Null:
		return l.setList(jsonNames(labels))
	case len(nodes.Items) != len(labels.Items):
		return errLabelsJSON
	}
	return eachItem(nodes, func(i int, node jsonscan.Value) error { return l.setByName(node.Name(), labels.Items[i].Name()) })
}

func (l *labeler) setJSONRecord(record jsonscan.Value) error {
	keys := make([]string, len(record.Items))
	for i, item := range record.Items {
		keys[i] = item.Key
	}
	node, label := findNamed(keys, nodeColumnNames), findNamed(keys, labelColumnNames)
	if node < 0 || label < 0 {
		return fmt.Errorf(`expected a JSON record with "node" and "cluster", found %s`, message.QuoteList(keys))
	}
	return l.setByName(record.Items[node].Name(), record.Items[label].Name())
}
