package sdpcluster

import (
	"reflect"
	"slices"

	"github.com/sdpcluster/sdpcluster/internal/warning"
	"github.com/sdpcluster/sdpcluster/internal/wording"
)

// warnOfIgnored names the options that are set, and that do not apply to the work behind a result.
func (req *request) warnOfIgnored(res *Result, o Options) (warnings []Warning) {
	ignore := func(field, why string, args ...any) {
		warnings = append(warnings, warning.Ignored(field, why, args...))
	}
	const admm = ": it is the accuracy of the paper's relaxation, "
	pairSum, relaxed := !o.Objective.takes(optionK), res.Relaxation
	switch {
	case o.Tol == 0 || o.Method == ADMM:
	case pairSum:
		ignore("Tol", "to %s"+admm+"which needs a k; %v says how near the bound must come", o.Objective, wording.Gap)
	case o.Method == Quick:
		ignore("Tol", "with %v, which never iterates", wording.Quick)
	case o.resumes():
		ignore("Tol", "to a resumed proof"+admm+"which is not solved again")
	case req.isBeyondADMM(res, o):
		ignore("Tol", "past %d nodes"+admm+"which %v solves at any size", AutoADMMNodes, wording.ADMM)
	case o.Input == Weights && (res.MinSize > 1 || o.MaxSize > 0) && (res.Proof == LowRankBound || relaxed != nil && relaxed.Branches > 0):
		ignore("Tol", "under size limits"+admm+"which has none, and which %v solves all the same", wording.ADMM)
	}
	if o.MaxIter != 0 && o.Method == Quick {
		ignore("MaxIter", "with %v, which never iterates", wording.Quick)
	}
	switch {
	case !o.Connected:
	case pairSum:
		ignore("Connected", "to %s, which has a search of its own", o.Objective)
	case !o.AssignAll:
		ignore("Connected", "without %v", wording.AssignAll)
	case o.Init != nil:
		ignore("Connected", "to the search from %v, which starts from those labels alone", wording.Init)
	case o.resumes():
		ignore("Connected", "to a resumed proof, which takes the place of the search")
	}
	if o.KeepFactor && req.weightless != nil {
		ignore("KeepFactor", "with points of weight 0, which have no row in the relaxation")
	}
	if o.CheckpointInterval != 0 && o.Checkpoint == nil {
		ignore("CheckpointInterval", "without %v", wording.Field("Checkpoint"))
	}
	return warnings
}

// isBeyondADMM reports whether the problem is too large for any method but ADMM to solve the paper's relaxation.
func (req *request) isBeyondADMM(res *Result, o Options) bool {
	// ChooseK may have set small components aside, beyond those of the input.
	nodes := req.input.Groups() - (res.SmallComponents-req.input.SmallCount)*res.MinComponent
	keepsToPoints := o.Input == KMeansPoints && len(o.Links) == 0 && !o.KeepDual
	return nodes > AutoADMMNodes && (keepsToPoints || !req.settings.GoesOn())
}

// warnOfMinComponent is for the calls that are told k. Beside AutoMinSize, it is one of the settings of ForCommunities.
func (o Options) warnOfMinComponent() []Warning {
	if o.MinComponent != AutoMinComponent || o.AutoMinSize {
		return nil
	}
	return []Warning{warning.Ignored("MinComponent", "as AutoMinComponent where k is given; give it as a number")}
}

// warnOfOverride is for a call that sets a field to a value of its own.
func warnOfOverride[T comparable](res *Result, field string, given, own T, call string) {
	var unset T
	if res != nil && given != unset && given != own {
		res.Warnings = append(res.Warnings, warning.Ignored(field, "to %s, which sets it to %v in place of %v", call, own, given))
	}
}

// warnOfAllBut names each field that is set, beside those that a call uses.
func (o Options) warnOfAllBut(call string, used ...string) (warnings []Warning) {
	fields := reflect.ValueOf(o)
	for at := range fields.NumField() {
		if name := fields.Type().Field(at).Name; !fields.Field(at).IsZero() && !slices.Contains(used, name) {
			warnings = append(warnings, warning.Ignored(name, "to %s", call))
		}
	}
	return warnings
}
