from femhf.cli.main import main

raise SystemExit(main())
