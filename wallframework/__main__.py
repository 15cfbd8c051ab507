from wallframework.cli import main

raise SystemExit(main())
