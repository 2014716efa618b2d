package web_test

import (
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/internal/view"
)

// The page has never heard of this kind, which brings no assets.
func init() {
	kinds.All = append(kinds.All, &view.Kind{
		Name:   "census",
		Route:  func(events.Op) (string, view.Action) { return "", view.NotRouted },
		Search: &view.SearchKind{},
	})
}

// testOtherKind plays the daemon that publishes a view, parks it and resumes it.
func testOtherKind(s site, p tab) {
	const meta, key = "reopt:{deps}", "reopt:{deps}:census:c"
	redis := s.config.Redis.Redis()
	rig.Check(p.t, redis.Set(p.ctx, key, `{"offset":1,"tallest":"<script>"}`, 0).Err())
	rig.Check(p.t, redis.HSet(p.ctx, meta, "census:c", "1").Err())
	p.visit("deps/census/c")
	p.reads("#details", `"tallest": "<script>"`)
	p.shows("base", "secondary", true)

	rig.Check(p.t, redis.HSet(p.ctx, meta, "parked:census:c", "<b>no room</b>").Err())
	rig.Check(p.t, redis.HDel(p.ctx, meta, "census:c").Err())
	p.reads("#empty", "This census is parked: <b>no room</b>")
	p.reads("nav", "c parked")
	p.await(`document.getElementById("details").textContent === ""`)
	p.shows("base", "secondary", false)

	rig.Check(p.t, redis.HDel(p.ctx, meta, "parked:census:c").Err())
	p.reads("#details", "tallest")
	p.shows("base", "secondary", true)
}
