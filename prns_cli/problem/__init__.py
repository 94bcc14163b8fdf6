"""What a flow is: plain descriptions that know no mesh and no solver."""
