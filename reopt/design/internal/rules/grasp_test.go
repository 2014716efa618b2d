package rules

import "testing"

func TestChanceToImprove(t *testing.T) {
	if chance := chanceToImprove([]int64{7, 7, 7}, 1); chance != 0 {
		t.Errorf("equal costs leave a chance of %v", chance)
	}
	// Below the highest by 0.5 and 2.5, these fit the gamma law of shape 2.25 and rate 1.5,
	// which passes 3 with a chance of 0.083.
	if chance := chanceToImprove([]int64{30, 10}, 10); chance < 0.08 || chance > 0.087 {
		t.Errorf("got the chance %v", chance)
	}
}
