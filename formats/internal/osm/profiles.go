package osm

// A profile says where one kind of traveller may go, and how fast. Speeds are in
// km/h. docs/openstreetmap.md repeats these tables, and a test keeps the two alike.
type profile struct {
	// speeds has the values of highway that are open unless an access tag closes
	// them, and ifAllowed those that are open only if a tag for this traveller says so.
	speeds, ifAllowed map[string]float64
	// surfaces has the highest speed on a surface.
	surfaces map[string]float64
	// maxspeedShare is the part of a posted limit that traffic reaches on average.
	// If it is 0, a limit can only lower the road's speed.
	maxspeedShare float64

	// modes are the access keys, the most specific first. "access" itself comes last.
	modes []string
	// obeysOneway is false if only oneway tags that name a mode count.
	obeysOneway bool
	// contraflow lets a cycleway tag open a one-way street in the other direction.
	contraflow bool
	// pushing is the speed where the traveller must dismount. If it is 0, such a way is closed.
	pushing float64
	// motorized travellers may use a motorroad, and no ferry that is for passengers only.
	motorized bool

	// barriers has the values of barrier that differ from the rule: those that can
	// be passed if barriersBlock, and else those that cannot.
	barriers      []string
	barriersBlock bool
}

const (
	ferrySpeed   = 5 // without a duration; it allows for the wait
	walkingSpeed = 5
)

// accessValues says whether a value of an access key opens a way. Others are passed over.
var accessValues = map[string]bool{
	"yes": true, "permissive": true, "designated": true, "official": true, "destination": true, "customers": true,
	"discouraged": true, "dismount": true,

	"no": false, "private": false, "permit": false, "residents": false, "delivery": false, "agricultural": false,
	"forestry": false, "emergency": false, "military": false, "restricted": false, "psv": false, "bus": false,
	"taxi": false, "use_sidepath": false,
}

var profiles = map[string]*profile{
	"car": {
		speeds: map[string]float64{
			"motorway": 90, "motorway_link": 45, "trunk": 85, "trunk_link": 40, "primary": 65, "primary_link": 30,
			"secondary": 55, "secondary_link": 25, "tertiary": 40, "tertiary_link": 20,
			"unclassified": 25, "residential": 25, "road": 20, "living_street": 10, "service": 15,
		},
		ifAllowed: map[string]float64{"track": 10, "pedestrian": 10, "busway": 25},
		surfaces: map[string]float64{
			"compacted": 80, "fine_gravel": 80, "paving_stones": 60, "sett": 40, "unpaved": 40, "gravel": 40,
			"ground": 40, "dirt": 40, "grass": 40, "cobblestone": 30, "earth": 20, "sand": 20, "mud": 10,
		},
		maxspeedShare: 0.8,
		modes:         []string{"motorcar", "motor_vehicle", "vehicle"},
		obeysOneway:   true,
		motorized:     true,
		barriers: []string{
			"gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "border_control", "cattle_grid",
			"height_restrictor", "sally_port", "entrance", "arch", "kerb", "no",
		},
		barriersBlock: true,
	},
	"bike": {
		speeds: map[string]float64{
			"trunk": 15, "trunk_link": 15, "primary": 15, "primary_link": 15, "secondary": 15, "secondary_link": 15,
			"tertiary": 15, "tertiary_link": 15, "unclassified": 15, "residential": 15, "road": 15,
			"living_street": 15, "service": 15, "cycleway": 15, "path": 13, "track": 12,
		},
		ifAllowed: map[string]float64{"footway": 12, "pedestrian": 12, "bridleway": 12, "busway": 15, "steps": 2, "motorway": 15, "motorway_link": 15},
		surfaces: map[string]float64{
			"compacted": 10, "fine_gravel": 10, "paving_stones": 10, "sett": 9, "unpaved": 6, "gravel": 6,
			"ground": 10, "dirt": 8, "grass": 6, "cobblestone": 7, "earth": 6, "sand": 3, "mud": 3,
		},
		modes:       []string{"bicycle", "vehicle"},
		obeysOneway: true,
		contraflow:  true,
		pushing:     4,
		barriers:    []string{"wall", "fence", "yes", "stile", "turnstile", "full-height_turnstile", "kissing_gate"},
	},
	"foot": {
		speeds: map[string]float64{
			"trunk": 5, "trunk_link": 5, "primary": 5, "primary_link": 5, "secondary": 5, "secondary_link": 5,
			"tertiary": 5, "tertiary_link": 5, "unclassified": 5, "residential": 5, "road": 5, "living_street": 5,
			"service": 5, "path": 5, "track": 5, "footway": 5, "pedestrian": 5, "steps": 5, "platform": 5,
			"corridor": 5, "elevator": 5,
		},
		ifAllowed: map[string]float64{"cycleway": 5, "bridleway": 5, "busway": 5, "motorway": 5, "motorway_link": 5},
		surfaces:  map[string]float64{"fine_gravel": 3.75, "gravel": 3.75, "sand": 2.5, "mud": 2.5},
		modes:     []string{"foot"},
		barriers:  []string{"wall", "fence", "yes"},
	},
}

// zoneLimits has the limits that a maxspeed such as "DE:rural" stands for. A key
// with no country holds wherever no other does.
var zoneLimits = map[string]float64{
	"urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "living_street": 10, "bicycle_road": 30,
	"at:rural": 100, "ch:rural": 80, "ch:motorway": 120, "de:rural": 100, "dk:rural": 80, "fi:rural": 80,
	"fr:rural": 80, "nl:rural": 80, "no:rural": 80, "ru:urban": 60, "ru:motorway": 110,
	"nsl_single": 60 * kmPerMile, "nsl_dual": 70 * kmPerMile, "gb:motorway": 70 * kmPerMile,
}
